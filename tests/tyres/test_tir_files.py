"""Reading .tir files as people save them, and `nhcontact inspect` on them."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from tyres.tir_reference import CAR, car_values, load_text, tir_text

import nhcontact as nh
from nhcontact.cli import main

LAW = nh.MagicFormula.load(nh.urdf_path("car.tir"))
GENERATED = settings(max_examples=100, deadline=None, derandomize=True, database=None)
FOREIGN = """
[MAKER]
FNOMIN = 'see the report'
LMUX = 3
LENGTH = 2
[INERTIA]
MASS = 9.3
[SHAPE]
{radial width}
 1.0 0.0
[SHAPE]
 0.9 1.0
(COMMENTS)
'Größe = 16"'
"""


def with_line(key, line):
    """Also return the number of that line."""
    found = re.search(rf"^{key} .*", CAR, re.MULTILINE)
    return CAR.replace(found[0], line, 1), CAR[: found.start()].count("\n") + 1


@GENERATED
@given(
    st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    st.sampled_from([str, str.lower, str.title]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"]),
    st.sampled_from(["=", " = ", "\t=\t", "\xa0=\xa0"]),
    st.sampled_from(["", "  ", " $ é = 1", "! [UNITS]", "\t# x\x0cPDX1 = 5"]),
    st.sampled_from(["{!r}", "{:+.16e}", "'{!r}'", "{:.16E}D"]),
    st.booleans(),
)
def test_a_file_reads_alike_however_it_was_saved(
    tmp_path_factory, end, case, encoding, equals, tail, number, foreign_first
):
    def spelled(match):
        text = number.format(float(match[1]))
        return "= " + (text[:-1].replace("E", "D") if text.endswith("D") else text)

    lines = re.sub(r"= (-?[\d.]+)", spelled, CAR).splitlines()
    text = "".join(re.sub(" *= ", equals, line) + tail + "\n" for line in lines)
    text = case(FOREIGN + text if foreign_first else text + FOREIGN).replace("\n", end)
    assert load_text(tmp_path_factory.getbasetemp(), text.encode(encoding)) == LAW


@pytest.mark.parametrize(
    ("names", "length", "force", "angle", "time"),
    [
        (("mm", "kN", "degrees", "ms"), 1e-3, 1e3, np.pi / 180, 1e-3),
        (("inch", "pound_force", "radian", "second"), 0.0254, 4.4482216152605, 1, 1),
    ],
)
def test_units_are_obeyed(tmp_path, names, length, force, angle, time):
    head = "[UNITS]\nLENGTH='{}'\nFORCE='{}'\nANGLE='{}'\nTIME='{}'\nMASS='slug'\n".format(*names)
    units = {
        "UNLOADED_RADIUS": length,
        "LONGVL|VXLOW": length / time,
        "FNOMIN|FZM..": force,
        ".*_STIFFNESS": force / length,
        "CAMM..": angle,
        "....?PRES": force / length**2,
    }
    values = {
        key: x / next((size for keys, size in units.items() if re.fullmatch(keys, key)), 1)
        for key, x in car_values().items()
    }
    found = load_text(tmp_path, tir_text(values, head=head)).coefficients
    assert found == pytest.approx(LAW.coefficients | {"VERTICAL_DAMPING": 0})


@pytest.mark.parametrize(
    ("line", "version"),
    [
        *((f"FITTYP = {x}", "5.2") for x in (5, 6, 52)),
        ("PROPERTY_FILE_FORMAT = 'PAC2002'", "5.2"),
        ("FITTYP = 62.0", "6.2"),
    ],
)
def test_the_version_is_found(tmp_path, line, version):
    assert load_text(tmp_path, with_line("FITTYP", line)[0]).version == version


def test_blanks_zeros_and_odd_sections_get_their_usual_meaning(tmp_path):
    text = with_line("LMUX", "LMUX =   $ not set")[0].replace("LATERAL_COEFFICIENTS", "Lateral")
    assert load_text(tmp_path, re.sub("Q_RE0.*", "Q_RE0 = 0\nq_re0 = 0.0", text)) == LAW


@pytest.mark.parametrize(
    ("key", "line", "words"),
    [
        ("PDX1", "PDX1 = 1,1", "decimal point"),
        ("PDX2", "PDX2 = nan", "finite number"),
        ("PDX2", "PDX2 = 1e999", "finite number"),
        ("PDX2", "PDX2 = 未知", "finite number"),
        ("PDX2", "PDX2 -0.09", 'no "="'),
        ("PDX2", "PDX1 = 1.2", "Remove one"),
        ("PDX1", "PDX1 =", "PDX1 is missing"),
        ("PDX1", "PDX1 = 0", "no force"),
        ("PKX3", "PKX3 = 800", "at most 20"),
        ("FNOMIN", "FNOMIN = -4000", "positive"),
        ("LMUY", "LMUY = 0", "positive"),
        ("PKY1", "PKY1 = 20", "ISO axes"),
        ("FITTYP", "FITTYP = 70", "6, 61 and 62"),
        ("FITTYP", "PROPERTY_FILE_FORMAT = 'FIALA'", "FIALA"),
        ("LENGTH", "LENGTH = 'ell'", "millimeter"),
        ("UNLOADED_RADIUS", "UNLOADED_RADIUS = 316", "Check LENGTH"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_fault_is_refused_with_its_line_and_cause(tmp_path, key, line, words, end):
    text, number = with_line(key, line)
    with pytest.raises(nh.InputError, match=f"tyre.tir, line {number}: .*{words}"):
        load_text(tmp_path, text.replace("\n", end))


def test_what_is_no_such_file_is_refused(tmp_path):
    for text, words in ((b"", "no .tir file"), (CAR + " " * 10**6, "larger than 1,000,000")):
        with pytest.raises(nh.InputError, match=words):
            load_text(tmp_path, text)
    for path, words in ((tmp_path, "Cannot read"), ("no\0such", "Cannot read"), (0, "must name")):
        with pytest.raises(nh.InputError, match=words):
            nh.MagicFormula.load(path)


def _is_refused_or_finite(folder, text):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nh.NhcontactWarning)
            law = load_text(folder, text)
    except nh.InputError as error:
        return re.search(r"line \d+: ", str(error))
    return np.isfinite(law.forces([-1, 0, 0.1], [[0], [0.2]], 3000.0, 0.05)).all()


@GENERATED
@given(st.integers(0, len(CAR)), st.integers(0, 300), st.binary(max_size=20))
def test_a_damaged_file_is_refused_or_gives_finite_forces(tmp_path_factory, start, gap, junk):
    text = CAR[:start].encode() + junk + CAR[start + gap :].encode()
    assert _is_refused_or_finite(tmp_path_factory.getbasetemp(), text)


@GENERATED
@given(
    st.dictionaries(
        st.sampled_from(sorted(LAW.coefficients)),
        st.sampled_from([0.0, -1.0, 1.0, 1e-300, 1e-8, -15.0, 1e9, -1e9, 1e300]),
        max_size=4,
    ),
    st.sampled_from([6, 61]),
)
def test_wild_values_are_refused_or_give_finite_forces(tmp_path_factory, wild, fittyp):
    text = tir_text(car_values() | wild, fittyp)
    assert _is_refused_or_finite(tmp_path_factory.getbasetemp(), text)


def test_inspect_prints_figures_and_what_is_lacking_and_plots(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare.TIR").write_text(re.sub(r"\n(RB|QSY|LATERAL_S).*", "", CAR))
    assert main(["inspect", "bare.TIR"]) == 0
    printed = capsys.readouterr()
    assert re.search(r"slip stiffness \(N\) +\d+ +88000 ", printed.out)
    assert re.search(r"peak friction, braking +1.14 +1.1 +1.05", printed.out)
    lacks = printed.out.partition("It lacks")[2]
    assert all(x in lacks for x in ("combined slip", "rolling resistance", "LATERAL_STIFFNESS"))
    assert "trail" not in lacks and "friction ellipse" in printed.err
    with Image.open("bare_curves.png") as picture:
        assert len(picture.getcolors(1 << 24)) > 100
    assert main(["inspect", "missing.tir"]) == 2 == main(["inspect", "disc", "--plot", "x.png"])
    assert "Cannot read missing.tir" in capsys.readouterr().err
