from streamlit import net_util


def forbid_address_lookups() -> None:
    """Streamlit asks outside hosts for this computer's addresses when a page of another origin connects.

    It has no option against that. With no answer, it refuses the page.
    """
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
