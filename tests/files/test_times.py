from datetime import time, timedelta

import pandas as pd
import pytest

from ascmodel import read_tasks
from tests.files.support import listing, read, refusal


def ready(values, header="ready", **options):
    return [task.ready for task in read(listing(**{header: values}), **options).tasks]


@pytest.mark.parametrize(
    "values",
    [
        "|120|300",
        "-|2 min|300s",
        "08:15|8:17|08:20:00",
        "０８：１５|08:17|08:20",
        "11:58 AM|12:00 pm|12:03 PM",
        "上午11:58|下午12:00|12点03分",
        "23:58|24:00|24:03",
        "25:10|25:12|25:15",
        "2026-03-02 23:58|2026-03-03T00:00:00|2026/3/3 0:03",
        "2026-03-02T08:15:00Z|2026-03-02T16:17:00+08:00|2026-03-02 03:20-0500",
        "2026年3月2日 8:15|2026年3月2日8时17分|2026.03.02 08:20",
        "12/03/2026 23:58|13/03/2026 00:00|13/03/2026 00:03",
        "3/12/26 11:58 PM|3/13/26 12:00 AM|3/13/26 12:03 AM",
        "02.03.2026 08:15|2 Mar 2026 08:17|March 2, 2026 8:20",
        "2026-03-02 08:15|08:17|08:20",
        "2026-03-02 0815|20260302T081700|202603020820",
        "0 days 00:00:00|0 days 00:02:00|0:05:00",
        "2026-03-02 08:15-05:00|2026-03-02 08:17-05:00|2026-03-02 08:20-05:00",
        "2026-03-02 03:15:00-05:00|2026-03-02 04:17:00-04:00|2026-03-02T08:20Z",
        "2026-03-02 03:15:00-05:00|2026-03-02 03:17:00-05:00|2026-03-02 03:20:00-05:00",
        "2026-03-02T20:15-05:00|2026-03-02T20:17-05:00|2026-03-02T20:20-05:00",
        "2026-03-02 20:15 -05:00|2026-03-02 20:17 -05:00|2026-03-02 20:20 -05:00",
        "2026-03-02 20:15-05|2026-03-02 21:17-04|2026-03-02 21:50−03:30",
        "2026-03-02 20:15 GMT+8|2026-03-02 17:47:00 GMT+5:30|2026-03-02 07:20 GMT-05:00",
        "2026-03-02 20:15 GMT-5|2026-03-02 20:17 UTC -05:00|Mar 2, 2026 8:20:00 PM GMT-5",
        "Mon Mar 02 2026 20:15:00 GMT-0500 (Eastern Standard Time)|Tue, 03 Mar 2026 01:17:00 GMT"
        "|Tue Mar 03 09:20:00 GMT+08:00 2026",
        "11:58:00 a.\u00a0m.|12:00:00\u202fp. m.|12:03 P.M.",
        "오전 11:58:00|午後0:00|PM 12:03",
        "2026. 3. 2. 오후 8:15|2026년 3월 2일 20시 17분|\u200e2026-03-02\u200e \u200e20:20",
        "8h15|8:17 Uhr|08:20 hrs",
        "2.3.2026 8.15|2. 3. 2026 klo 8.17.00|March 2, 2026 at 8.20 a.m.",
        "26-03-09 23:58|26-03-10 00:00|26-03-10 00:03",
        "26/12/31 23:58|27/01/01 00:00|27/01/01 00:03",
        "26.03.09 23:58|26.03.10 00:00|26年3月10日 00:03",
        "09-Mar-26 2358|10-Mar-26 0000|10-Mar-26 0003",
        "0 Sek.|2 Minuten|4 min 60 s",
    ],
)
def test_ways_to_write_a_time(values):
    assert ready(values) == [0, 120, 300]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("ready (min)", "0|2|5,0"),
        ("ready (h)", "0|0.03333333333333|0.08333333333333"),
        ("ready (s)", "0000|0120|0300"),
        ("ready (hhmm)", "0815|817|8.20"),
        ("ready (hhmm)", "0815 hrs|0817h|08.20h"),
        ("ready (mm:ss)", "0:00|2:00|5:00"),
        ("ready (dd/mm)", "03/04/2026 23:58|04/04/2026 00:00|04/04/2026 00:03"),
        ("ready (mm/dd)", "03/04/2026 23:58|03/05/2026 00:00|03/05/2026 00:03"),
    ],
)
def test_a_header_or_column_option_states_the_unit(header, values):
    assert ready(values, header) == ready(values, "Gate", column={header: "Gate"}) == [0, 120, 300]


@pytest.mark.parametrize(
    ("header", "values", "words"),
    [
        ("ready", "0815|0817|1020", "'0815' looks like a clock time"),
        ("ready", "08.15|08.17|08.20", "'08.15' looks like a clock time"),
        ("arrival", "10.15|10.17|10.20", "looks like a clock time"),
        ("arrival", "815|817|820", "ready (hhmm)=arrival"),
        ("arrival", "46083.34375|46083.345|46083.35", "date serial"),
        ("arrival", "0.34375|0.34514|0.34722", "fraction of a day"),
        ("ready", "03/04/2026 08:15|03/04/2026 08:17", "the day or the month"),
        ("ready", "13/04/2026 08:15|04/13/2026 08:17", "row 3"),
        ("ready", "2026-03-02|2026-03-03", "without a time of day"),
        ("ready", "23:50|23:55|00:05", "midnight"),
        ("ready", "00:05|23:50|23:55", "midnight"),
        ("ready", "18:00|23:00|04:00|09:00|15:00", "midnight"),
        ("ready", "08:15|120", "'120' is not a clock time"),
        ("ready", "2026-03-02 08:15|2026-03-03 08:15|08:20", "some have no date"),
        ("ready", "2026-03-02 08:15Z|2026-03-02 08:17", "time zone"),
        ("ready", "2026-03-02 08:15|2027-03-02 08:15", "is not from 0 to"),
        ("ready (min)", "1e308|1", "is not from 0 to"),
        ("due", "9999-12-31 23:59|", "year out of range"),
        ("ready", "8:75|9:00", "not a number, nor a time"),
        ("ready", "0|300|1.200", "'1.200' is ambiguous"),
        ("ready (min)", "2:00|5:00", "minutes:seconds"),
        ("ETA", "0800 hrs|1002 hrs", "ready (hhmm)=ETA"),
        ("ETA (h)", "0800|0802", "ready (hhmm)=ETA (h)"),
        ("ETA", "Mon 2 Mar 08:00|Mon 2 Mar 08:02", "row 2, column 'ETA'"),
        ("ready", "2 min|5", "ready (min)=ready"),
        ("ready", "08:15|NULL", "--replace ready:NULL="),
        ("ready", "11:55|12:58|1:02", "pass noon"),
        ("ready", "8:30|10:00|11:55|1:02|3:00", "pass noon"),
        ("ready", "05:10|12:45|31:30", "ready (mm:ss)=ready"),
        ("ready", "09:00-08:00|10:00-11:00", "nor a window"),
        ("ready", "2026-03-02 20:15-05:00", "may end in a time zone"),
        ("ready", "2026-03-02 02:10-05:00|2026-03-02 02:25-05:00", "may end in a time zone"),
        ("ready", "2026-03-07 22:10-05:00|2026-03-08 03:10-04:00", "may end in a time zone"),
        ("ready", "08:00:00-09:00|08:10:00-09:00", "may end in a time zone"),
        ("ready", "2026-03-02 20:00-05:00|2026-03-02 20:30-05:00", "may end in a time zone"),
        ("ready", "2026-03-02 20:15-05:00|2026-03-02 17:20-08:00", "may end in a time zone"),
        ("ready", "2026-03-02 07:00-08:00|2026-03-02 10:00-09:30", "may end in a time zone"),
        ("due", "08:15|08:20", "--start"),
        ("pickup_duration", "0:30|", "minutes:seconds"),
        ("pickup_duration", "0|1", "is not a duration"),
        ("delay_weight", "-1|1", "row 2: "),
    ],
)
def test_an_ambiguous_time_is_refused_with_its_cause(header, values, words):
    assert words in refusal(listing(**{header: values}))


def test_plain_seconds_stay_seconds(capsys):
    assert ready("0.500|1.200|300.000") == [0.5, 1.2, 300]
    assert ready("815|817|820") == [815, 817, 820]
    assert "ready (hhmm)=ready" in capsys.readouterr().err
    assert ready("43200|43220") == [43200, 43220]
    assert ready("46083.34375|46083.345") == [46083.34375, 46083.345]
    assert "date serial" in capsys.readouterr().err


@pytest.mark.parametrize(
    "columns",
    [
        {"Appointment": "08:00-09:00|08:30 - 09:30"},
        {"Time window": "23:00–00:00|23:30~00:30"},
        {"预约时段": "2026-03-02 23:00至00:00|2026-03-02 23:30-2026-03-03 00:30"},
        {"ready": "1:00-2:00 PM|1:30 PM to 2:30 PM"},
        {"ready": "1:00 PM-2:00|1:30 PM-2:30"},
        {"ready": "9-10am|9:30-10:30am"},
        {"ready": "08:00:00-09:00|08:30:00-09:30"},
        {"ready": "2026-03-02T08:00-09:00|2026-03-02T08:30-09:30"},
        {"ready": "2026-03-02 13:00:00-14:00|2026-03-02 13:30:00-14:30"},
        {"ready": "2026-03-02 08:00-09:00|2026-03-02 08:30-09:30"},
        {"ready": "1:00-2:00 p. m.|1:30 p. m. - 2:30 p. m."},
        {"预约时段": "下午1点-2点|下午1:30-2:30"},
        {"预约时段": "晚上11:00-12:00|晚上11:30-0:30"},
        {"ready": "2026-03-02T08:00Z/2026-03-02T09:00Z|2026-03-02T08:30Z/2026-03-02T09:30Z"},
        {"Appt Start": "08:00|08:30", "Appt End": "09:00|09:30"},
        {"ready (hhmm)": "8-9|830-930"},
        {"ready": "08:00-08:15|08:30-09:30", "due": "09:00|"},
        {"ready (hhmm)": "0800-0900|0830-0930"},
        {"ready (hhmm)": "2300|2330", "due": "0000|0030"},
        {"ready (min)": "0|30", "due": "60|90"},
        {"ready (mm/dd)": "3/2/26 8:00|3/2/26 8:30", "due": "3/2/26 9:00|3/2/26 9:30"},
        {"ready": "2026-03-02 23:00|2026-03-02 23:30", "due": "00:00|00:30"},
    ],
)
def test_windows_and_what_due_takes_from_ready(columns):
    tasks = read(listing(**columns)).tasks
    assert [(task.ready, task.due) for task in tasks] == [(0, 3600), (1800, 5400)]


def test_a_unit_for_due_alone_leaves_ready_in_doubt():
    content = listing(**{"ready": "0|2", "due (min)": "30|32"})
    assert "ready (min)=ready" in refusal(content)
    assert read(content, column="ready (s)=ready").tasks[1].ready == 2
    assert "hhmm" not in refusal(listing(**{"ready (min)": "0-60"}))


def test_the_options_that_settle_a_doubt_work():
    assert ready("05:10|31:30", column="ready (mm:ss)=ready") == [310, 1890]
    assert ready("05:10|31:30", column="ready (hh:mm)=ready") == [0, 94_800]
    assert ready("11:55|1:02", start="01:02") == [39_180, 0]
    lifts = listing(pickup_duration="00:20")
    assert (
        read(lifts, column="pickup_duration (mm:ss)=pickup_duration").tasks[0].pickup_duration == 20
    )


def test_a_long_day_is_not_taken_for_a_night():
    assert ready("06:00|12:00|17:00|22:00") == [0, 21600, 39600, 57600]


def test_start(capsys):
    assert ready("08:15||08:20", start="08:00") == [900, 0, 1200]
    assert ready("23:50|00:05", start=time(23, 45)) == [300, 1200]
    assert ready("2026-03-03 00:05|2026-03-03 00:10", start="23:45") == [1200, 1500]
    assert ready("23:50|00:05", start="2026-03-02 23:45") == [300, 1200]
    assert ready("0|120", start="08:00") == [0, 120]
    assert ready("08:15|08:20", start="08:17") == [0, 180]
    assert "second 0 is 08:17:00; 1 ready time(s) before" in capsys.readouterr().err
    assert "add its date" in refusal(listing(ready="19:00|07:00"), start="18:00")


def test_a_window_that_could_be_a_time_zone_is_named(capsys):
    for cell in ("08:00:00-09:00", "2026-03-02 08:00-09:00"):
        assert read(listing(ready=cell)).tasks[0].due == 3600
        assert "is a window; if it ends in a time zone" in capsys.readouterr().err


def test_the_start_shows_that_a_short_year_comes_first(capsys):
    assert ready("26-03-09 08:15", start="2026-03-09 08:00") == [900]
    assert ready("26-03-09 08:15") == [0]
    assert "is 2009-03-26; if the year comes first" in capsys.readouterr().err


def test_a_time_that_may_be_the_evening_before_the_start(capsys):
    assert "or 1 before it, on the day before" in refusal(listing(ready="23:10"), start="00:10")
    assert ready("00:30|09:00|17:00|23:10", start="00:10")[-1] == 82_800  # a whole day's list
    assert "(day before)" in capsys.readouterr().err
    assert ready("22:00", start="00:00") == [79_200]
    assert "(day before)" in capsys.readouterr().err
    assert ready("06:00|12:00|21:00", start="05:00")[-1] == 57_600
    assert "day before" not in capsys.readouterr().err


def test_a_date_in_a_column_of_its_own():
    days, times = "2026-03-02|2026-03-03", "23:58|00:00"
    for columns in ({"Date": days, "ETA": times}, {"Arrival date": days, "Arrival time": times}):
        assert read(listing(**columns)).tasks[1].ready == 120
    assert "midnight" in refusal(listing(Date="2026-03-02|2026-03-02", ETA=times))


def test_a_unit_away_from_the_header():
    assert read("id,from,to,ready\n,bay,bay,min\nA,0,5,2").tasks[0].ready == 120
    task = read("id,Bays,,Times (min),\n,from,to,ready,due\nA,0,5,2,3").tasks[0]
    assert (task.ready, task.due) == (120, 180)
    titled = "{}\nid,from,to,ready\nA,0,5,2".format
    assert read(titled("All times in minutes")).tasks[0].ready == 120
    assert read(titled("Shift of 8 hours")).tasks[0].ready == 2
    assert "ready (min)=ready" in refusal(titled("Monday (times in minutes) at berth 3"))


def test_due_times_weights_and_durations():
    columns = {"ready": "23:50|23:55|", "deadline": "00:10||23:49", "delay weight": "2,5||0"}
    columns |= {"pickup duration (min)": "0.5||", "dropoff_duration": "|0:00:45|"}
    assert [task.optional for task in read(listing(**columns)).tasks] == [
        {"due": 1200, "delay_weight": 2.5, "pickup_duration": 30},
        {"dropoff_duration": 45},
        {"due": -60, "delay_weight": 0},
    ]
    assert "give --start" in refusal(listing(ready="08:15", due="600"))


@pytest.mark.parametrize(
    "column",
    [
        pd.to_datetime([None, "2026-03-02 08:15", "2026-03-02 08:17"]),
        pd.to_datetime([None, "2026-03-02 08:15", "2026-03-02 08:17"]).tz_localize("Asia/Shanghai"),
        pd.to_datetime([None, "08:15", "08:17"], format="%H:%M"),
        pd.to_timedelta([None, 0, 2], unit="min"),
        [None, timedelta(hours=8, minutes=15), timedelta(hours=8, minutes=17)],
    ],
)
def test_times_in_a_frame(column):
    frame = pd.DataFrame({"origin": 0, "destination": [1, 2, 3], "ready": column})
    assert [task.ready for task in read_tasks(frame).tasks] == [0, 0, 120]
