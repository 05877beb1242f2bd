import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uavmarket.market.errors import InputError
from uavmarket.scenarios.tables.columns import Row, read_table

TYPES = (["load"], ["count", "actual_load", "behaviour", "precision"], ["behaviour"])
UAVS = (["x_m", "y_m", "density_per_km2"],)
MENU = (["channels", "price"], ["load"])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "mine.csv"

    def read(text, columns=TYPES, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_table(path, *columns)

    return read


def values(rows):
    return [row.values for row in rows]


def test_rows_keep_their_lines_and_leave_out_blank_cells(read):
    rows = read('Types\n\nload,count,behaviour,note\n4.0,2, logit ,"two\nlines"\n\n5.5,NA,,\n')
    assert rows == [Row(4, {"load": 4, "count": 2, "behaviour": "logit"}), Row(7, {"load": 5.5})]
    assert type(rows[0].values["load"]) is int


@pytest.mark.parametrize(
    "text",
    [
        "x_m,y_m,density_per_km2\n1200,-0.5,10\n-3,4,12.25",
        "x_m;y_m;density_per_km2\r\n1.200;-0,5;10\r\n-3;4;12,25\r\n",
        "x_m\ty_m\tdensity_per_km2\n1,200\t-0.5\t10\n-3\t4\t12.25\n",
        "sep=|\nx_m|y_m|density_per_km2\n1'200|-.5|1e1\n-3|+4|12.25\n",
        " X (m) , Y [M] ,Density per km²\n1\xa0200 , −0.5 ,10\n–3,4,12.25\n",
        "Our UAVs, 2024;;;\n;;;\n;x m;y m;Density (users/km²)\n;1200;-0,5;10\n;;;\n;-3;4;12,25\n",
        '"x_m","y_m","density_per_km2"\n"1200","-0,5","10"\n"-3","4","12,25"\n',
        'note,density_per_km2,y_m,x_m,\na;b;c,10,(0.5),"1,200",\nd;e;f,12.25,4,3-,\n',
        "x_m,y_m,density_per_km2\nm,m,per km²\n1200,-0.5,10\n# the stage\n-3,4,１２．２５\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_reads_the_same_however_it_was_saved(read, text, encoding):
    assert values(read(text, UAVS, encoding)) == [
        {"x_m": 1200, "y_m": -0.5, "density_per_km2": 10},
        {"x_m": -3, "y_m": 4, "density_per_km2": 12.25},
    ]


@pytest.mark.parametrize(
    "text", ["load\n1.5\n2\n", "Load\n1,5\n2\n", 'Load (λ)\n"1,5"\n2\n', "Site, 2024\nload\n1,5\n2"]
)
def test_one_column_needs_no_separator(read, text):
    assert values(read(text)) == [{"load": 1.5}, {"load": 2}]


def test_two_whole_numbers_under_two_names_are_not_a_decimal(read):
    assert values(read("load,count\n1,5\n")) == [{"load": 1, "count": 5}]


@pytest.mark.parametrize(
    "text",
    [
        "channels,price\n2,1.234\n3,2\n",
        "channels;price\n2;1,234\n3;2,0\n",
        "Channels;Price (€)\n2;1,234 €\n3;2,00 €\n",
    ],
)
def test_three_decimals_are_decimals_where_the_file_settles_it(read, text):
    assert [row.values["price"] for row in read(text, MENU)] == [1.234, 2]


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=5), st.sampled_from([",.", ";,", "\t."]))
def test_prices_keep_every_bit(read, prices, dialect):
    separator, mark = dialect
    prices = [0.5, *prices]
    lines = ["channels,price", *(f"7,{price!r}" for price in prices)]
    text = "\n".join(lines).replace(",", separator).replace(".", mark)
    assert [row.values["price"] for row in read(text, MENU)] == prices


@pytest.mark.parametrize(
    "text",
    [
        "load\n1\n2\n\n3\n",
        "load\n1\n2\n3\n6\n",
        "load,count\n1,2\n2,2\n3,\n",
        "name,load,country\nlight,1,UK\naverage,2,UK\nheavy,4,UK\n",
    ],
)
def test_ordinary_rows_are_not_taken_for_totals(read, text):
    assert len(read(text)) == len(text.split()) - 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load;count\n1,234;2\n", "row 2, column 'load'.*1.234 or 1234"),
        ("load\tcount\n2\t1\n1.234\t2\n", "row 3.*1.234 or 1234"),
        ('load,count\n"1,234",2\n', "row 2.*1.234 or 1234"),
        ("load;count\n1,5;1\n2.5;1\n1,234;1\n", "row 4.*does not settle"),
        ("load,count,Load\n1,2,3\n", "row 1: columns 1 and 3 are both load"),
        ("name,load\na,4\nb,5\nTotal:,9\n", "row 4.*totals"),
        ("name,load\na,4\nb,5\n,9\n", "row 4.*totals"),
        ("name,load\na,4\nb,5\nAverage,4.5\n", "row 4.*totals"),
        ("load,count\n4,1\n5,2\n6,1\n15,4\n", "row 5.*totals"),
        ("load,count\n4,1\n4,5,2\n", "row 3.*3 cells.*names 2"),
        ("load,count,actual_load\n4,1,\n4,5,2,\n", "row 3.*4 cells"),
        ("load,count\n4,1\n5\n", "row 3.*1 cell"),
        ("load,cuont\n4,1\n", "row 1.*'cuont' meant to be count"),
        ("load,Load (actual)\n4,1\n", "meant to be actual_load"),
        ("Title\nlaod,name\n4,a\n", "row 2.*'laod' meant to be load"),
        ("load (thousands)\n4\n", "meant to be load"),
        ("4,1\n5,2\n", "row 1: there is no column load"),
        ("load,count\n", "no rows"),
        (",,\n,,\n", "only empty cells"),
        ("load,count\n,2\n", "row 2: load has no value"),
        ("load,count\n4,#N/A\n", "row 2, column 'count'.*not a number"),
        ("load,actual_load\n4,NaN\n", "row 2.*not a number"),
        ("load\ninf\n", "row 2.*not a number"),
        ("load\n1e999\n", "row 2.*too large"),
        ("load\n10²\n", "row 2.*not a number"),
        ("load\n50%\n", "row 2.*not a number"),
        ('load,note\n4,"open\n5,b\n6,"c"\n', "row 2.*quotation mark"),
    ],
)
def test_what_is_unclear_is_refused_with_its_row_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"mine\.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("head", ["x (km),y (km),", "x_m,y_m,density_per_km2\nkm,km,"])
def test_kilometres_are_never_read_as_metres(read, head):
    with pytest.raises(InputError, match="x_m"):
        read(f"{head}density_per_km2\n1,2,3\n", UAVS)
