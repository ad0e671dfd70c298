import pytest

from ascmodel.files.columns.headers import meaning

SPELLINGS = {
    "id": "ID|Task No.|job_id|Move #|WorkOrderNo|任务号|任務編號|作业编号|指令号",
    "container": "Container|Container No.|CNTR_NBR|Container #|Box ID|Unit Nbr|箱号|箱號|集装箱号"
    "|貨櫃號碼|櫃號|箱号 Container No|箱号(ID)",
    "origin": "From Bay|from_bay|Bay From|SourceBay|Start bay|Pick-up bay|Origin (bay)|From*"
    "|起始贝位|起始貝位|起点贝|源贝位|來源貝位|原位置|起始贝位(From Bay)|From bay (1-39)",
    "destination": "To Bay|Dest.|dest_bay|Target Bay|End Bay|Drop-off position|目标贝位|目標貝位"
    "|目的贝位|終點貝位|目的地",
    "type": "Move Type|Operation|job_type|作业类型|作業類型",
    "bay": "Bay No|Yard Bay|贝位号|貝號",
    "ready": "ready_s|Ready At|release time|releaseTime|Release Date|Arrival|Truck arrival time|ETA"
    "|Earliest start|Available from|Appointment|Time of arrival|到达时间|到達時間|就緒時間|釋放時間"
    "|预计到达时间|集卡到达时刻|最早开始时间|预约时间|Ready (hh:mm)|到达时间 Arrival time",
    "due": "Due|due_time|Deadline|Latest start|截止时间|最晚開始時間|Time window end",
    "after": "Predecessors|Depends on|after ids|前序任务|緊前作業",
    "delay_weight": "Delay weight|tardiness_cost|延誤權重",
    "pickup_duration": "pickup_duration|Pick-up duration (s)|取箱时长",
    "dropoff_duration": "Drop-off duration|set_down_duration|放箱耗時",
    None: "Owner|Weight|Start|Time|From (m)|From row|Vessel ETA|ready (15 min slots)|Latest finish"
    "|due (s after ready)|Pickup time|准备时间|箱号 Weight",
}
UNITS = {
    "s": "ready_s|Ready [sec]|arrival (seconds)|到达时间(秒)|就绪时间/s|readySec|readytimeseconds",
    "min": "ready (min)|ready_min|Release time in minutes|ready/min|ETA, mins|到达时间（分钟）"
    "|到達時間(分)|到达时间/分|到达时间分钟"
    "|Ready (minutes from start)|ReadyMinutes|到达时间【分钟】",
    "h": "ready (h)|arrival_hours|Ready hrs|到達時間(小時)|到达时间(时)",
    "ms": "ready_ms",
    "hhmm": "Ready (HHMM)",
    "dd/mm": "Arrival (dd/mm/yyyy hh:mm)",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_headers_as_planners_write_them(name):
    assert [each for each in SPELLINGS[name].split("|") if meaning(each).name != name] == []


@pytest.mark.parametrize("unit", UNITS)
def test_units_in_headers(unit):
    assert [each for each in UNITS[unit].split("|") if meaning(each)[:2] != ("ready", unit)] == []
