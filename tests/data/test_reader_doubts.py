"""Tables that read without complaint in a wrong way, unless the reader looks twice."""

import datetime as dt

import pytest

import confia_lab as cl


def lives(source, **options):
    data = cl.read_life_data(source, **options)
    return data.failures.tolist(), data.right.tolist()


def answers(source, **options):
    """What each answer to the reader's question gives."""
    with pytest.raises(cl.AmbiguityError) as doubt:
        cl.read_life_data(source, **options)
    return [lives(source, **options, **answer) for answer in doubt.value.answers.values()]


@pytest.mark.parametrize(
    "text",
    [
        "Horas;Motivo\n100;Rotura\n200;Cambio programado\n300;Rotura",
        "Horas;Cambio\n100;No programado\n200;Programado\n300;No programado",
        "hours,removed for\n100,failure\n200,scheduled\n300,unplanned",
        "Horas;Estado\n100;Inoperativo\n200;Operativo\n300;Inoperativo",
    ],
)
def test_a_planned_removal_is_a_survivor(text):
    assert lives(text) == ([100, 300], [200])


@pytest.mark.parametrize(
    "text",
    [
        "Horas;Tipo de falla\n100;Desgaste\n200;\n300;Fatiga",
        "Horas;Modo de falla\n100;Desgaste\n200;Ninguno\n300;Fatiga",
        "hours,reason\n100,worn\n200,planned\n300,leak",
        "time,type\n100,1\n200,2\n300,1",
    ],
)
def test_a_missing_cause_or_a_code_may_mark_a_survivor(text):
    given = answers(text)
    assert (given[0], given[-1]) == (([100, 300], [200]), ([100, 200, 300], []))


def test_causes_alone_raise_no_doubt():
    assert lives("Horas;Causa\n100;Desgaste\n200;Fuga\n350;Fatiga") == ([100, 200, 350], [])
    assert lives("Horas;Causa\n100;Desgaste\n200+;\n350;Fatiga") == ([100, 350], [200])


@pytest.mark.parametrize("header", ["Horómetro", "Horas acumuladas", "cumulative hours"])
def test_a_running_total_is_no_list_of_lives(header):
    text = f"{header}\n1000\n2100\n2900\n4100+"
    assert answers(text) == [([1000, 1100, 800], [1200]), ([1000, 2100, 2900], [4100])]
    times, end = cl.read_life_data(f"{header}\n4100+\n2900\n2100\n1000", cumulative=True).history
    assert (times.tolist(), end) == ([1000, 2100, 2900], 4100)


def test_the_meters_of_separate_units_are_their_ages():
    assert lives("Equipo;Horómetro\nA;1000\nB;2100\nC;2900") == ([1000, 2100, 2900], [])
    with pytest.raises(cl.InputError, match="one column"):
        cl.read_life_data("from;to\n0;10\n10;20", cumulative=True)


@pytest.mark.parametrize(
    "text", ["Horas\n100\n200\n350\n\n216,67", "Equipo;Horas\nA;100\nB;200\nC;350\n;216,67"]
)
def test_an_average_with_no_label(text):
    assert answers(text) == [([100, 200, 350], []), ([100, 200, 350, 216.67], [])]
    assert lives("Horas\n100\n300\n200") == ([100, 300, 200], [])


@pytest.mark.parametrize("mark", ", ")
def test_three_lives_on_a_line_are_not_taken_for_millions(mark):
    assert answers(mark.join(["100", "200", "350"])) == [([100_200_350], []), ([100, 200, 350], [])]


def test_lines_added_in_another_encoding():
    data = cl.read_life_data("Días;Estado\n100;Falló\n".encode() + "200;En operación\n".encode("cp1252"))
    assert (data.failures.tolist(), data.right.tolist(), data.unit) == ([100], [200], "days")


def test_a_log_of_dates_that_lost_their_format_does_not_start_in_1900():
    text = "Inicio;Fin\n45306;45307\n45400;45402"
    with pytest.raises(cl.InputError, match="lost its format"):
        cl.read_outage_log(text, unit="days")
    assert cl.read_outage_log(text, unit="days", observed_from=45300).end == 102


@pytest.mark.parametrize("layout", ["%Y-%m-%d", "%d/%m/%Y"])
def test_a_long_file_of_dates(layout):
    def day(number):
        return f"{dt.date(2015, 1, 1) + dt.timedelta(number):{layout}}"

    rows = ["installed;failed", *(f"{day(n)};{day(2 * n + 1) if n % 3 else ''}" for n in range(2100))]
    expected = [n + 1 for n in range(2100) if n % 3], [5000 - n for n in range(0, 2100, 3)]
    assert lives("\n".join(rows), observed_until=day(5000)) == expected
    with pytest.raises(cl.InputError, match="Row 2102.*not a date"):
        cl.read_life_data("\n".join([*rows, f"{day(0)};9999-12-31"]), observed_until=day(5000))
