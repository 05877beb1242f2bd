import io

import openpyxl
import pytest

from uavmarket.classroom.courses.rosters import read_roster
from uavmarket.market import InputError

STUDENTS = [("00417", "Zoë Aa"), ("00923", "Jo Bb")]
EXPORTS = {
    "canvas": "Student,ID,SIS User ID,Section\n    Points Possible,,,\nZoë Aa,8,00417,A\n"
    'Jo Bb,9,00923,A\nJo Bb,9,00923,B\n"Student, Test",10,,A\n',
    "canvas's analytics": "Student Name,Student ID,Student SIS ID\nZoë Aa,8,00417\nJo Bb,9,00923",
    "canvas with logins": "Student,ID,SIS Login ID\nZoë Aa,8,00417\nJo Bb,9,00923",
    "a preview user": "First Name,Last Name,Username\nZoë,Aa,00417\nJo,Bb,00923\nA,C_PreviewUser,c",
    "under the course's ID": "ID,ECON 7\n\nName,Student ID,Year\nZoë Aa,00417,1\nJo Bb,00923,2",
    "saved as decimals": "Student First Name,Student Last Name,ID\nZoë,Aa,00417.0\nJo,Bb,00923.0",
    "moodle": '"First name",Surname,"ID number","Email address"\nZoë,Aa,00417,z@x\nJo,Bb,00923,j@x',
    "blackboard": "Last Name\tFirst Name\tUsername\tStudent ID\n"
    "Aa\tZoë\tz\t00417\nBb\tJo\tj\t00923",
    "brightspace": "OrgDefinedId,Last Name,First Name,End\n#00417,Aa,Zoë,#\n#00923,Bb,Jo,#\n",
    "titled": 'Kurs 7\n\nName;Vorname;Matrikel-Nr.\nAa;Zoë;="00417"\nBb;Jo;\'00923\n',
    "a number sign": "#,Student #,Name\n1,00417,Zoë Aa\n2,00923,Jo Bb\n",
    "a registry's": "No.,ID No.,Name of Student\n1,00417,Zoë Aa\n2,00923,Jo Bb\n",
    "an email too": "Name,UID,E-mail\nZoë Aa,00417,z@x\nJo Bb,00923,j@x\n",
    "an empty column": "Name,Student ID,Username\nZoë Aa,,00417\nJo Bb,,00923\n",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("system", EXPORTS)
def test_each_course_systems_export_gives_the_same_students(system, encoding):
    roster = read_roster(EXPORTS[system].encode(encoding), "roster.csv")
    assert (roster.students, roster.notes) == (STUDENTS, [])


def test_a_workbook_keeps_the_zeros_that_it_shows():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet()
    for row in (["Student number", "Full name"], [417, "Zoë Aa"], ["00923", "Jo Bb"]):
        sheet.append(row)
    sheet["A2"].number_format = "00000"
    book.save(file)
    assert read_roster(file.getvalue(), "roster.xlsx").students == STUDENTS


def test_the_rows_that_canvas_adds_do_not_make_a_column_look_empty():
    late = 'Student,ID,SIS User ID\nPoints Possible,,\nJo Bb,9,00923\n"Student, Test",10,\n'
    assert read_roster(late.encode(), "roster.csv").students == STUDENTS[1:]


def test_a_footer_is_no_student():
    roster = read_roster("ID,Name\n00417,Zoe\u0308 Aa\n*****\nExported on 3 May".encode(), "roster")
    assert roster[2:] == (STUDENTS[:1], ["Left out, for want of an ID: 2 rows (3, 4)."])


def test_a_bare_list_loses_no_row_and_unknown_headings_are_asked_about():
    assert read_roster(b"00417\n00923\n", "ids").students == [("00417", ""), ("00923", "")]
    assert "'zaa' was taken for a heading" in read_roster(b"zaa\njbb\n", "logins").notes[0]
    odd = b"Name,Badge\nAa,7\nBb,\n"
    assert read_roster(odd, "odd")[:3] == (["Name", "Badge"], None, [])
    assert read_roster(odd, "odd", 1)[2:] == (
        [("7", "Aa")],
        ["Left out, for want of an ID: 1 row (3)."],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ID,Name\n7,Aa\n7,Bb", "row 3: the ID '7' is also"),
        ("ID,Name\n1.23457E+11,Aa", "rounded"),
        ("Name,ID\nAa, Zo,7", "more cells than headings"),
        ("ID,Name\n", "no students"),
        ("ID,Name\n,Aa", "no IDs"),
        ("", "empty"),
        ("PK\x03\x04", "damaged"),
    ],
)
def test_a_roster_that_would_mislead_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_roster(text.encode(), "roster.csv")
