import pytest

from ascmodel import InputError, Task
from tests.files.support import TASKS, listing, read, refusal


@pytest.mark.parametrize(
    "content",
    [
        "Container No,From Bay,To Bay\n007,0,27\nB,12,40",
        "No.,Container No,From Bay,To Bay\n1,007,0,27\n2,B,12,40",
        "Task No,Container No,From,To\n007,X1,0,27\nB,X2,12,40",
        "Job No,Container No,From,To\nJ1,007,0,27\nJ1,B,12,40",
        "Job #,Container No,From,To\nJ1,007,0,27\nJ1,B,12,40",
        "Task,From,To\n007,Quay,Bay 27\nB,12贝,gate",
        "id,Origin,Destination,From Bay,To Bay\n007,Busan,Hull,0,27\nB,Hull,Leeds,12,40",
        "id,source,target,type,side,bay\n007,EDI,x,S,waterside,27\nB,EDI,y,R,land,12",
        "id,Type,Move,Bay\n007,40HC,Discharge,27\nB,20GP,Gate-out,12",
        "id,origin,destination,type\n007,0,27,R\nB,12,40,D",
        "id,from,to,WI Type,Yard Bay\n007,0,27,DSCH,27\nB,12,40,gate out,12",
        "id,from,to,Next move,Block,Stack\n007,0,27,gate out,A1,C\nB,12,40,,A1,D",
        "id,from,to,move\n007,,27,discharge\nB,12,-,deliver",
        "id,from,to,move,side\n007,,27,storage,sea\nB,12,40,shift,",
        "id,type,side,bay,slot,source\n007,S,sea,27,3,1\nB,R,land,12,5,2",
        "id,Type,Move,Bay,Yard Bay\n007,Import,Discharge,27,27\nB,Import,Gate out,12,12",
        'id,origin,destination\n="007",="0","=""27"""\nB,12,40',
        "Work list\nid,from,to\n007,0,27\nPage 1 of 2\nWork list\nid,from,to\nB,12,40\n*** End ***",
        "id,from,to\n007,0,27\nB,12,40\nPrinted by:,Ann,2 March\nTotal: 2\n共2条",
        "id,Move,From,To,Bay\n007,discharge,Vessel,Yard,27\nB,gate out,Yard,Truck,12",
        "id,Move,Bay,Vessel Bay,Previous Bay\n007,discharge,27,14,3\nB,gate out,12,22,5",
        "id,Move,Bay,Yard Position\n007,discharge,27,A127032\nB,gate out,12,A112011",
        "箱号,作业类型,贝位\n007,卸船,27\nB,提箱,12",
        "櫃號,作業類型,貝位\n007,卸船,27\nB,出閘,12".encode("big5"),
        "編號,起點,終點\n007,海側,27\nB,12,陸側".encode("big5"),
        "id,From,,To,\n,Bay,Row,Bay,Row\n007,0,1,27,2\nB,12,3,40,4",
        "id,origin,destination\n,-,-\n007,0,27\nB,12,40",
        "id,From block,from,To block,to\n007,A1,0,a1,27\nB,A1,12,A1,40",
        "id,Bays,\n,origin,destination\n007,0,27\nB,12,40",
        "id,origin,destination\n编号,起点,终点\n007,0,27\nB,12,40",
        "Date:,2026-03-02,Block:,A1\nid,origin,destination,Owner\n007,0,27,x\nB,12,40,y",
        "Vessel,Aurora,ETA,08:00\nid,type,bay,side\n007,S,27,sea\nB,R,12,land",
        "Vessel,Aurora,,ETA\nid,from,to,bay\n007,0,27,27\nB,12,40,12",
        "Type,RMG,Bay,39\nid,origin,destination\n007,0,27\nB,12,40",
    ],
)
def test_other_ways_to_list_the_same_tasks(content):
    assert read(content).tasks == TASKS


def test_words_for_a_move():
    words = ["discharge", "load", "gate_in", "GATE-OUT", "卸船", "裝船", "进闸", "出闸", "rehandle"]
    tasks = read("type,bay\n" + "\n".join(f"{word},5" for word in words)).tasks
    assert [task[1:3] for task in tasks] == [(0, 5), (5, 0), (40, 5), (5, 40)] * 2 + [(5, 5)]
    for word in ("import", "Export", "进口", "出口"):
        assert "gives no direction" in refusal(f"type,side,bay\n{word},sea,5")
    assert "at the sea end" in refusal("type,side,bay\ndischarge,land,5")
    assert "needs a side" in refusal("type,bay\nstorage,5")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Move,Bay,Yard Bay\nload,14,27", '--column bay=Bay or --column "bay=Yard Bay"'),
        ("Move,Bay,Yard Slot\nload,14,A1.27.03.2", "other bays than 'Bay'"),
        ("Move,Bay,Yard Slot\nload,14,A127032", "other bays than 'Bay'"),
        ("Move,Bay,ASC Bay\nload,14,27", '--column "bay=ASC Bay"'),
        ("Move,Bay,Slot\nload,2,A1.27.03.2\nload,14,A1.12.1.1\nload,6,A1.8.1.1", "other bays"),
        ("Move,Position\nload,A1.27.03.2\nload,A1.12.01.1\nload,A1.08.02.2", "--split"),
        ("Operation,Move Type,from,to\nstorage,discharge,40,27", "at the sea end"),
        ("from,From Bay,to\n3,4,0", "both mean 'origin'"),
        ("Move,from,to\ndischarge,14,27", "but this is a storage at the sea end"),
        ("Move,from,to\nload,0,27", "but this is a retrieval"),
        ("WI Type,from,to\nDSCH,14,27\nLOAD,3,22", "'DSCH' is a storage at the sea end"),
        ("from,to,Yard Bay\n0,14,27\n22,0,3", "other bays than 'from', 'to'"),
        ("from,to,Stack Position\n0,14,A1.27.03.2", "other bays than 'from', 'to'"),
        ("Move,from,to\nrehandle,0,27", "but this is a rehandle"),
        ("Move,from,to\n卸船,0,5\n提箱,12,0", "--replace to:0="),
        ("Move,from,to\ndischarge,0,", "column 'to': the cell is empty"),
        ("id,from,to\nA,0,5\nB", "row 3"),
        ("id,from,to\nA,0,5\nCancelled moves\nB,0,6", "row 3"),
        ("id,from,to\nA,0,5\nB;12;land", "row 3"),
        ("id,from,to,ready\nA,0,5,2\nAll times in minutes", "row 3 speaks of minutes"),
        ("id,origin,length\nA,0,20", "--column destination=HEADER"),
    ],
)
def test_a_list_that_is_in_doubt_is_refused(content, words):
    assert words in refusal(content)


def test_the_notice_says_what_was_read(capsys):
    content = "Box No,From Bay,to,Owner,ETA (min),Yard,\nA1,0,27,x,2,Y1,7\nB1,12,40,x,3,Y2,\n"
    instance = read(content, where={"yard": "y1"}, bays=50)
    assert capsys.readouterr().err.splitlines() == [
        "read t.csv: 1 task; block: bays 50, handshake 25, speed 1, handling_time 3, safety 1",
        "  columns: id = 'Box No', origin = 'From Bay', destination = 'to', ready = 'ETA (min)' "
        "(minutes)",
        "  --where yard=y1 left out 1 row(s); Yard: 'Y2' (1)",
        "  task A1: sea to bay 27, ready 120 s",
        "  ignored 'Owner': 'x' (1)",
        "  ignored 'Yard': 'Y1' (1)",
        "  ignored 'column G': '7' (1)",
    ]
    assert read(content, where=["Yard=Y1"], bays=50, quiet=True) == instance
    assert capsys.readouterr().err == "" and "ignored 'Owner'" in str(instance.source)


def test_a_refusal_shows_the_column_options_that_work():
    content = "Monday\nBox,X 0,X1,Gate\n007,0,27,0\nB,12,40,2\n"
    message = refusal(content)
    assert "'Box', 'X 0', 'X1', 'Gate'" in message
    assert message.endswith("--column origin=HEADER --column destination=HEADER")
    ends = {"origin": "X 0", "destination": "x1"}
    assert read(content, column=ends).tasks == TASKS
    assert read(content, column=ends | {"ready (min)": "Gate"}).tasks[1].ready == 120
    assert "--column destination=destinaton" in refusal("id,origin,destinaton\nA,1,2")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": "raedy=ETA"}, "the nearest is 'ready'"),
        ({"column": "ready"}, "takes NAME=HEADER"),
        ({"column": ["ready=ETA", "ready=id"]}, "gives ready twice"),
        ({"column": {"ready": "Gate"}}, "no column 'Gate'"),
        ({"column": {"origin": "Start"}}, "no column 'Start'"),
        ({"column": {"ready": "ETA"}, "ignore_column": "ETA"}, "both name 'ETA'"),
        ({"ignore_column": ["Gate"]}, "its headers are 'id', 'origin', 'destination', 'ETA'"),
        ({"where": {"ETA": 9}}, "ETA: '1' (1), '2' (1)"),
        ({"where": "ETA>=2"}, "no column 'ETA>'"),
        ({"start": "soon"}, "--start"),
        ({"start": "0800"}, "--start"),
        ({"columns": {}}, "the nearest is 'column'"),
    ],
)
def test_bad_reading_options(options, words):
    assert words in refusal(listing(ETA="1|2"), **options)


def test_where_takes_any_value_of_one_column_and_all_columns():
    content = listing(block="1|2.0|3|2", shift="a|a|a|b")
    tasks = read(content, where={"block": [1, 2], "shift": "A"}).tasks
    assert [task.id for task in tasks] == ["T0", "T1"]


def test_two_columns_for_one_time_are_refused_until_one_is_chosen():
    content = listing(ready="1|2", arrival="3|4")
    assert "--column ready=arrival" in refusal(content)
    assert read(content, ignore_column="arrival").tasks[0].ready == 1
    assert read(content, column="ready=arrival").tasks[0].ready == 3


@pytest.mark.parametrize(
    ("header", "values", "fix"),
    [
        *(
            (h, "0|120", "--column")
            for h in ("Time", "Start", "t", "raedy", "Gate (min)", "开始时间")
        ),
        *(
            (h, "5|9", "--column")
            for h in ("Truck time", "gate_in", "timestamp", "作業時間", "r_j")
        ),
        ("Handling time", "30|45", "pickup_duration="),
        ("Gate", "08:15|08:17", "ready=Gate"),
        ("", "2026-03-02 08:15|2026-03-02 08:17", "column D"),
        ("Must be done before", "|T0", "after="),
        ("Under", "T1|", "after=Under"),
        ("Load sequence", "1|2", "'after'"),
        ("Previous task", "|T0", "after="),
        ("Yard position", "A1.05.1|B7.05.1", "'A1', 'B7'"),
        *((h, "1|3", "quantity") for h in ("Qty", "No. of containers", "数量", "箱量", "櫃數")),
        *((h, "A1|B7", "--where") for h in ("Block", "yard_block", "From block", "箱区", "區塊")),
        ("Date", "2026-03-02|2026-03-03", "--where Date=2026-03-02"),
    ],
)
def test_a_column_that_may_change_the_answer_is_never_just_ignored(header, values, fix):
    content = listing(**{header: values})
    message = refusal(content)
    assert fix in message and "--ignore-column" in message
    assert len(read(content, ignore_column=header or "column D")) == 2


@pytest.mark.parametrize(
    ("header", "values"),
    [
        *(("Weight (t)", "24.5|8"), ("Size", "20|40"), ("Height (m)", "2.6|2.9"), ("Tier", "1|2")),
        *(("Block", "A1|A1"), ("Qty", "1|1.0"), ("Date", "2026-03-02|2026-03-02"), ("Time", "|")),
        *(("Next port", "Hull|Cork"), ("Release No", "1234|1299"), ("Remark(s)", "a|b")),
        *(("Seq", "1|2"), ("Status", "full|empty"), ("Start row", "3|4"), ("Owner", "Total|Esso")),
        *(("Last updated", "08:15|09:00"), ("Container", "40HC|40HC"), ("Country", "44|31")),
        *(("Dwell time", "3|5"), ("Temp (min)", "2|4"), ("Free days", "3|5"), ("Seq", "2|1")),
        *(("Amount due", "80|120"), ("Pieces", "10|40"), ("Terminal", "T1|T2"), ("Days", "1|4")),
        *(("Vessel ETA", "08:15|09:00"), ("Release", "yes|no"), ("Customs status", "done|held")),
        *(("Arrival date", "2026-03-02|2026-03-05"), ("Due date", "2026-03-02|2026-03-05")),
        *(("Dwell", "12:15|02:40"), ("Finished at", "|07:55")),
        *(("Yard position", "A1.01|A1.02"), ("Note", "call at 10:30|"), ("ISO", "22G1|45G1")),
    ],
)
def test_a_harmless_column_is_ignored_and_named(capsys, header, values):
    assert read(listing(**{header: values})).tasks == (Task("T0", 0, 1), Task("T1", 0, 2))
    assert repr(header) in capsys.readouterr().err


def test_cancelled_tasks_are_refused_under_a_plain_header_and_else_shown(capsys):
    with pytest.raises(InputError, match="Status!=Cancelled"):
        read(listing(Status="open|Cancelled|open"))
    assert len(read(listing(Remark="open|Cancelled|open"))) == 3
    assert "ignored 'Remark': 'open' (2), 'Cancelled' (1)" in capsys.readouterr().err


def test_the_notice_shows_a_cancelled_task_among_many_values_or_moves():
    remarks = "|".join([*(f"note {n}" for n in range(14)), "CANCELLED"])
    assert "'CANCELLED' (1)" in str(read(listing(Remark=remarks)).source)
    assert "'cancelled' (1)" in str(read(listing(Move="discharge|cancelled")).source)


def test_what_a_filter_leaves_is_still_judged():
    content = listing(Status="open|Completed|Cancelled", Block="A|B|C")
    assert "Status!=Cancelled" in refusal(content, where="Status!=Completed")
    assert "Status!=Completed" in refusal(content, where="Status!=Completed,Cancelled")
    assert "one block" in refusal(content, where="Block!=C", ignore_column="Status")


def test_the_advice_on_blocks_drops_no_row_that_leaves_the_block():
    content = "id,from,to,To block\n007,0,27,A1\nB,12,40,\nC,0,5,B2"
    assert "--where 'To block!=B2'" in refusal(content)
    assert read(content, where="To block!=B2").tasks == TASKS


def test_ends_that_the_user_names_are_read_beside_a_move_and_a_bay():
    content = "id,Move,Bay,X,Y\n007,discharge,14,sea,27\nB,gate out,22,12,land"
    assert read(content, column=["origin=X", "destination=Y"]).tasks == TASKS


@pytest.mark.parametrize("total", ["Total,45,75", "合计,45,75", ",45,75", "Total,,3"])
def test_a_row_of_totals_is_named_without_the_hint_about_bays(total):
    message = refusal(f"id,origin,destination\nA,0,27\nB,12,40\nC,33,8\n{total}")
    assert message == "t.csv, row 5: looks like a row of totals; delete it"


def test_totals_that_fit_the_block_are_no_task():
    assert "row of totals" in refusal("id,origin,destination\nA,0,7\nB,2,4\nTotal,2,11")
    assert len(read("id,origin,destination\nA,0,7\nB,2,4\nC,2,11")) == 3


def test_a_move_between_blocks_is_refused():
    assert "different blocks" in refusal("id,From block,From bay,To block,To bay\nA,A1,3,B7,5")
