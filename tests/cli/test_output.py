"""The value in a program's output is read rightly, or refused with its line."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abcd.cli.output import NoValueError, read_value

READ = {
    "step 3\nloss=-1.5e-3\n": -1.5e-3,
    "E = 1.25D+02\r\nngspice-39 done": 125,
    "x1 2, v2.0": 2,
    "\x1b[32m.5\x1b[0m ms.": 0.5,
    "7 then Infinity, for information": math.inf,
    "7 0.125": 0.125,
    "7,0.125": 0.125,
    "0.125,3": 3,
    "x = 1.5, y = 2, f = −4": -4,
    "12:30:05 INFO loss: 0.25": 0.25,
    '{"step": 7, "loss": 0.25, "ok": true}': 0.25,
    "peak acceleration = 3.2 m/s^2": 3.2,
    "k = 3.2 W/(m**2 K)": 3.2,
    "area 3.2 m^{2}": 3.2,
    "rate = 3.2 s^-1": 3.2,
    "rho = 3.2 kg m-3": 3.2,
    "k = 3.2 1/m": 3.2,
    "v = 3.2m/s²": 3.2,
    "mass = 3.2 +/- 0.1 kg": 3.2,
    "error = 12.5%": 12.5,
    "tensor(0.25, device='cuda:0', grad_fn=<SumBackward0>)": 0.25,
    "np.float64(0.25)": 0.25,
    " misfit =  0.4821937+103": 0.4821937e103,
    "-.48-103": -0.48e-103,
    "f = 1.#INF": math.inf,
    "f = -1.#INF00e+000": -math.inf,
    "f = 2\nstatus = converged\n=== done ===\nWarnings: none": 2,
    "*** misfit = 2 ***\n*** Normal end\n" + "*" * 60: 2,
}
REFUSED = [
    *("Masse = 3,75", "1,234.5", "1.234,5", "12,345,678", "3,75E-02", "cost = 1 234.5", "1'234.5", "1_000"),
    *("step 7 misfit = ****", "step 7 misfit ********", "********", "misfit = ****** kg", "*** misfit = ****"),
    *("misfit =", "misfit: None", '{"loss": null}', "t = 0.5 misfit = unstable", "misfit = N/A"),
    *("f = 3.2 after 7 steps", "f = 3.2 (12 ms)", "f = [1.0, 2.0]", "f = - 3.2", "3.2 x 10^5", "3.2×10⁻⁵", "3/4"),
    *("ended at 12:30:05", "2026-12-27", "0x1F", "4.7k", "1.5meg", "1.5e", "1.#J", "(1+2j)", "version 1.2.3"),
]


@pytest.mark.parametrize("output", READ)
def test_what_is_unambiguous_is_read(output):
    assert read_value(output)[0] == READ[output]


@pytest.mark.parametrize("output", ["f = NaN", "f = -nan(ind)", "f = -1.#IND00", "f = 1.#QNAN"])
def test_every_spelling_of_nan_is_read(output):
    assert math.isnan(read_value(f"step 7\n{output}")[0])


@pytest.mark.parametrize("line", REFUSED)
def test_the_rest_is_refused_with_its_line_and_no_earlier_number_stands_in(line):
    with pytest.raises(NoValueError) as caught:
        read_value(f"iterations = 12\n{line}\nbye\n")
    assert repr(line) in str(caught.value)


@settings(derandomize=True, max_examples=200)
@given(
    st.floats(allow_nan=False),
    st.sampled_from(["{!r}", "{:.17e}", "{:+.17G}", "{:30.17g}"]),
    st.sampled_from(["{}", "f={}", "step 12 loss: {} kg", "3 {}", "3,0.5, {}", "[{}]", "result is {}\ndone"]),
)
def test_any_float_comes_back_as_it_was_printed(value, style, line):
    assert read_value(line.format(style.format(value)))[0] == value
