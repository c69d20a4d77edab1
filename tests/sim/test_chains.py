"""Every file here is made up, in the layout of the source that it names."""

import json

import pytest

PLAIN = """\
underlying,expiry,type,strike,bid,ask
XYZ,2027-01-15,call,52.5,1.05,1.05
XYZ,2027-01-15,put,52.5,0,0.05
XYZ,2027-02-05,call,1250,,1014.50
"""
SERIES = [
    {"symbol": "XYZ270115C00052500", "bid": "1.05", "ask": "1.05"},
    {"symbol": "XYZ270115P00052500", "bid": "0.00", "ask": "0.05"},
    {"symbol": "XYZ270205C01250000", "bid": None, "ask": "1014.50"},
]
CBOE = """
XYZ Inc,Last: 52.1,Change:  0.4
"Date: January 4, 2027 at 9:30 PM EST",Bid: 52.09,Ask: 52.11,Size: 2*3,"Volume: 1,234"
Expiration Date,Calls,Last Sale,Bid,Ask,Strike,Puts,Last Sale,Bid,Ask
Fri Jan 15 2027,XYZ270115C00052500,1,1.05,1.05,52.50,XYZ270115P00052500,0,0,0.05
Fri Feb 05 2027,XYZ270205C01250000,0,,1014.5,1250.00,,,,
"""
YAHOO_HEADER = ",contractSymbol,lastTradeDate,strike,bid,ask,volume\n"
YAHOO_CALLS = """\
0,XYZ270115C00052500,2027-01-04 16:57:31+00:00,52.5,1.0500000000000003,1.05,
1,XYZ270205C01250000,2027-01-04 16:57:31+00:00,1250.0,,1014.5,5.0
"""
YAHOO_PUTS = "0,XYZ270115P00052500,2027-01-04 16:57:31+00:00,52.5,0.0,0.05,3.0\n"


def dated(first, second):
    return PLAIN.replace("2027-01-15", first).replace("2027-02-05", second)


FORMS = {
    "plain": PLAIN,
    "cboe": CBOE,
    "cboe saved by pandas": CBOE.replace("Puts,Last Sale,Bid,Ask", "Puts,Last Sale.1,Bid.1,Ask.1"),
    "byte order mark and CRLF": ("\ufeff" + PLAIN.replace("\n", "\r\n")).encode(),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "UTF-16": CBOE.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "a Windows code page": ("Cha\xeene d'options \u2013 XYZ\n\n" + PLAIN).encode("cp1252"),
    "copied out of Markdown": f"```csv\n{PLAIN}```\n",
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons and decimal commas": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "dollars and thousands": PLAIN.replace("1014.50", '"$1,014.50"').replace("1250", '"1,250"'),
    "lower case": CBOE.lower(),
    "upper case and spaces": PLAIN.upper().replace(",", " , "),
    "other names": PLAIN.replace(
        "underlying,expiry,type,strike", "Ticker,Exp Date,C/P,Strike Price"
    ),
    "month first": dated("1/15/2027", "2/5/2027"),
    "day first": dated("15/01/27", "05/02/27"),
    "dotted dates": dated("15.01.2027", "05.02.2027"),
    "month names": dated("15-Jan-27", '"February 5th, 2027"'),
    "compact and timed dates": dated("20270115", "2027-02-05T00:00:00Z"),
    "spreadsheet day numbers": dated("46402", "46423"),
    "blank rows and a total": PLAIN.replace("\nXYZ", "\n,,,\n\nXYZ") + "Total,,,,1.05,1015.60\n",
    "padded symbols": "symbol,bid,ask\nXYZ   270115C00052500,1.05,1.05\n"
    "XYZ   270115P00052500,0,0.05\nXYZ   270205C01250000,N/A,1014.5\n",
    "two files joined": PLAIN + PLAIN,
}


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(content, name="chain.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write


def listed(cli, *files):
    return [json.loads(line) for line in cli("listing", *files, "--json").stdout.splitlines()]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_series(cli, write, form):
    assert listed(cli, write(FORMS[form])) == SERIES


def test_calls_and_puts_in_two_files_make_one_class(cli, write):
    files = [write(YAHOO_HEADER + YAHOO_PUTS, "puts.csv"), write(YAHOO_HEADER + YAHOO_CALLS)]
    assert listed(cli, *files) == SERIES
    flags = ["--chain", files[0], "--chain", files[1], "--messages", 3000, "--runtime", "local"]
    summary = json.loads(cli("stress", *flags, "--json").stdout)
    assert (summary["classes"], summary["series"], summary["audit"]["passed"]) == (1, 3, True)


def test_a_bare_list_of_symbols_can_be_traded(cli, write):
    file = write("XYZ270115C00052500\nXYZ270115P00052500\n")
    result = cli(
        "stress",
        "--chain",
        file,
        "--classes",
        2,
        "--messages",
        3000,
        "--runtime",
        "local",
        "--json",
    )
    assert (result.exit_code, json.loads(result.stdout)["series"]) == (0, 202)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("1250", "4l0"), ' line 4: strike "4l0" is not a number'),
        (PLAIN.replace("0.05", "-0.05"), ' line 3: ask "-0.05" is negative'),
        (PLAIN.replace("put", "pot"), ' line 3: type "pot" is not call or put'),
        (dated("01/02/2027", "03/04/2027"), ' line 2: expiry "01/02/2027" could be 2027-01-02 or'),
        (dated("2027-02-30", "2027-02-05"), ' line 2: expiry "2027-02-30" is not a date'),
        (
            "underlying;expiry;type;strike\nX;2027-01-15;C;1,250\n",
            ' line 2: strike "1,250" could have',
        ),
        (PLAIN.replace("1014.50", "1,014.50"), " line 4: 7 cells under a header of 6"),
        (PLAIN.replace("bid,ask", "bid,bid"), " line 1: columns 5 and 6 could each be the bid"),
        (
            PLAIN.replace("strike", "level"),
            " line 1: no column of OCC symbols, and no strike column",
        ),
        (CBOE.replace("1250.00", "1240.00"), ' line 6: strike "1240.00" contradicts the symbol'),
        (CBOE.replace("XYZ270205C", "XYZ271305C"), ' line 6: "XYZ271305C01250000" is not an OCC'),
        (
            PLAIN + "XYZ,2027-01-15,put,52.5,0,0.06\n",
            " line 5: XYZ270115P00052500 has another quote",
        ),
        (PLAIN[:-10], " line 4: the file ends in the middle of this row"),
        (PLAIN.replace("call,52", '"call,52'), " line 2: a quotation mark is not closed"),
        (PLAIN.replace("XYZ", "\x1b[31m"), ' line 2: underlying "\\u001b[31m" is not'),
        ("just,some\nother,table\n", " line 1: no header found"),
        ("", ": the file is empty"),
        (b"PK\x03\x04", ": this is a workbook"),
        (bytes(range(256)) * 3, ": this is not a text file"),
    ],
)
def test_what_is_unclear_is_refused_by_file_line_and_cause(refusal, write, content, message):
    assert refusal("listing", write(content)).startswith("chain.csv" + message)
