"""A lecture is kept by the browser, which asks here for the runs of its scenes."""

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from abcd.links.reading import as_sentence, read_form
from abcd.ui.shared.runs import prepare


def run_for_lecture(request: Request) -> Response:
    """The packed scene of the run that a link's query names, held to the same limits as the explorer's."""
    try:
        return PlainTextResponse(prepare(read_form(dict(request.query_params))).scene)
    except (ValueError, TypeError) as error:
        return PlainTextResponse(as_sentence(error), status_code=400)
