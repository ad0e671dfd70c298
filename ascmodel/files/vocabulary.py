"""The words of work lists, in English and Chinese.

Each pattern is matched whole against lower-case text without spaces or punctuation, after
traditional characters have been made simplified.
"""

import re
from typing import Any, NamedTuple

from ascmodel.files.cells import word

_PAIRS = (
    "編编 號号 點点 終终 類类 側侧 貝贝 時时 間间 緒绪 達达 櫃柜 貨货 裝装 務务 業业 單单 標标 "
    "來来 發发 儲储 場场 區区 塊块 釋释 預预 約约 計计 開开 結结 遲迟 長长 鐘钟 權权 誤误 緊紧 "
    "驅驱 賴赖 後后 續续 數数 個个 順顺 陸陆 閘闸 門门 進进 車车 邊边 碼码 頭头 動动 總总 匯汇 "
    "狀状 態态 銷销 層层 備备 註注 選选 填填 範范 樣样 說说 創创 導导 實实 優优 級级 罰罚 係系 "
    "領领 還还 壓压 擋挡 當当 現现 舊旧 從从 離离 廢废 無无 庫库 訖讫"
)
_SIMPLIFIED = str.maketrans({pair[0]: pair[1] for pair in _PAIRS.split()})


def simplified(text: str) -> str:
    """Text with this file's traditional Chinese characters made simplified."""
    if text.isascii():
        return text
    return text.translate(_SIMPLIFIED)


def term(cell: Any) -> str:
    """A cell in the form that the patterns expect."""
    return simplified(word(cell))


def _spellings(**others: str) -> dict[str, str]:
    return {each: name for name, text in others.items() for each in (name, *text.split())}


# A column with one of these headers is preferred to one that only matches a pattern.
STANDARD = _spellings(
    id="taskid 编号",
    origin="from 起点",
    destination="to 终点",
    type="类型",
    side="侧",
    bay="贝位",
    ready="readytime 就绪时间",
)

_NUMBER = "(id|no|nr|nbr|num|number|ref|reference|code|name|编号|编码|号码|号|序号|名称)"
_BAY = (
    "((yard|stack)?(bay|position|pos|location|loc|slot)(s|no|nr|num|number|id|index)?"
    "|(堆场|场)?[贝倍]位?号?|bay位|位置|位|箱位|场位|储位|柜位)"
)
_FROM = "(from|fm|origin|orig|org|source|src|pickup|起点|始点|起始点|来源|源|从|出发[点地]|起始地)"
_TO = "(to|destination|dest|dst|target|dropoff|setdown|[终迄讫]点|目标点?|目的地?|到|至|去向)"
_FIRST = (
    "(start|starting|initial|original|current|old|pick"
    "|起始?|始发|初始|开始|出发|原始?|当前|取箱|提箱)"
)
_LAST = "(end|ending|final|new|drop|put|delivery|终[止到]?|结束|到达|新|放箱|落箱|卸箱)"
_TIME = "(time|times|at|date|datetime|dateandtime|timestamp|ts|dt|时间|时刻|日期|日期时间)"
_WHO = "(task|job|truck|vehicle|agv|container|box|任务|作业|外?集卡|车辆|卡车|拖车|货柜|集装箱)?"
_PLANNED = "(planned|expected|estimated|est|scheduled|计划|预计|预定)?"
_WINDOW = "(timewindow|window|tw|时间窗口?|appointment|appt|预约)"
_SPAN = "(duration|dur|时长|耗时|用时|持续时间)"

# Several patterns for one column are in order of preference.
PATTERNS = [
    ("id", f"(task|job|move|order|workorder|work|wi|instruction|request){_NUMBER}"),
    ("id", f"(任务|作业|指令|工单|工作)单?{_NUMBER}|identifier"),
    ("container", f"(container|cntr|ctnr|ctr|cont|ctn|集装箱|货柜){_NUMBER}?"),
    ("container", f"(box|unit|equipment|箱子?|柜|集装箱箱|货柜柜){_NUMBER}"),
    ("serial", "task|job|move|box|unit|equipment|order|item|name|任务|作业"),
    ("serial", "no|nr|num|number|ref|reference|sn|serial(no|number)?|序号|项次|流水号"),
    ("origin", f"({_FROM}|{_FIRST}){_BAY}|{_BAY}({_FROM}|{_FIRST})"),
    ("origin", f"(move)?{_FROM}"),
    ("destination", f"({_TO}|{_LAST}){_BAY}|{_BAY}({_TO}|{_LAST})"),
    ("destination", f"(move)?{_TO}"),
    ("type", "(task|job|move|movement|operation|op|work|order)(type|kind)"
             "|(作业|任务|操作)(类型|类别|种类|方式)"),
    ("type", "move|movement|operation|op|kind|direction|activity|action|task|job|inout"
             "|作业|任务|操作|方向|类别|进出口?"),
    ("side", "(io|transfer|handover|block)(side|point|end)|io"
             "|(作业|交接|海陆)侧|侧别|海侧陆侧|海陆"),
    ("bay", f"(storage|block|堆存|所在)?{_BAY}"),
    ("ready", f"{_WHO}(ready|release|released|就绪|释放|准备就绪|准备好){_TIME}?"),
    ("ready", "ready(from|since)|t(ready|release|arrival)|(ready|release|arrival)t|reltime"),
    ("ready", f"{_PLANNED}{_WHO}{_PLANNED}(arrival|arrive[sd]?|arr|eta|到达|抵达|到场){_TIME}?"),
    ("ready", f"{_PLANNED}time(of)?(arrival|ready|release|available)|ata|(来车|到车|到站){_TIME}"),
    ("ready", f"(available|availability|avail|可用|可作业|可开始)({_TIME}|from)?|notbefore"),
    ("ready", f"(earliest|最早)(start|pickup|arrival|可?开始|可?作业|开工|可用|到达)?{_TIME}?"),
    ("ready", f"{_WHO}(appointment|appt|预约){_TIME}?|{_WINDOW}(start|from|open|begin|开始|起)"),
    ("ready", f"{_WHO}(timewindow|时间窗口?|(appointment|appt|arrival|预约)(window|时间?段))"),
    ("due", f"{_WHO}(due|dueby|deadline|截止|到期|期限){_TIME}?|交期|交货期"),
    ("due", f"(latest|最晚|最迟)(start|开始|作业|开工)?{_TIME}?|{_WINDOW}(end|to|close|结束|止)"),
    ("delay_weight", "(delay|tardiness|lateness|late|waiting)(weight|cost|penalty)|priorityweight"),
    ("delay_weight", "(延误|延迟|迟到|等待)(权重|成本|惩罚)(系数)?|权重"),
    ("after", "(after|predecessors?|preds?|precededby|dependson|dependenc(y|ies)"
              f"|prerequisites?|blockedby|mustfollow)(tasks?|jobs?)?({_NUMBER}s?)?"),
    ("after", f"(前序|前置|紧前|前驱|先行|依赖)(任务|作业|工序|工作)?{_NUMBER}?"),
    ("pickup_duration", f"(pickup|pick|取箱|提箱|抓箱|起吊){_SPAN}"),
    ("dropoff_duration", f"(dropoff|drop|setdown|putdown|放箱|落箱|卸箱){_SPAN}"),
]  # fmt: skip
ID_OR_TYPE = ("task", "job", "move", "任务", "作业")  # only their cells can tell

_FILLER = (
    "task|job|move|work|order|box|container|truck|vehicle|agv|gate|quay|yard|slot|call"
    "|plan(ned)?|scheduled|expected|possible|pickup|dropoff|origin|destination"
    "|of|at|for|by|on|from|to|must|be|done|do|comes|no|nr|ids?|code|name"
    "|任务|作业|指令|计划|预计|集卡|车辆|堆场|进闸|提箱|起始|目[的标]|源|编?号"
)


def _made_of(words: str) -> re.Pattern[str]:
    return re.compile(f"({_FILLER}){{0,3}}({words})({_FILLER}|{words}){{0,3}}")


# What the header of an unread column may speak of: these words, and no others but the fillers.
TOPICS = {
    "ready": _made_of(
        "time(s|stamp)?|datetime|start|begin|ready|release|arrival|earliest|available"
        "|[ea]ta|window|gatein|^(t|r[ij]?|est|offset|.*zeit)$|readyafter|waituntil"
        "|时间|时刻|时段|开始|就绪|到达|到港|最早"
    ),
    "due": _made_of("(due|deadline|latest|截止|最晚|最迟)(time|finish|end|完成|时间)*"),
    "duration": _made_of("duration|(handling|lift|processing|service)time|时长|[耗用]时"),
    "after": _made_of(
        "after|before|pred(ecessor)?s?|preced(es|ence|ing)|prereqs?|depends?|succ(essor)?s?"
        "|follows?|parent|prev(ious)?|prior|next|above|below|under|top|block(ed|s)|requires?|waits?"
        "|前[序置驱]|紧[前后]|后[续继]|[上下][方层一]"
    ),
    "sequence": _made_of("(load(ing)?|discharge|[装卸]船)(seq|sequence|order|[顺次]序)"),
    "quantity": _made_of(
        "qty|quantity|count|(num|number)?(of)?(containers|cntrs|boxes|moves|lifts)"
        "|数量|[箱柜][量数]"
    ),
    "block": _made_of("(storage)?block|blk|yard(zone|area)|^(yard|堆场)(id|no|号)?$"
                      "|[箱街堆场柜储]区|区[块号]"),
    "area": _made_of("zone|area|stack|module|section|区[域段]?"),
    "period": re.compile("(work|plan|shift|ready|appointment)?(date|day)|shift|instance|scenario"
                         "|(作业|计划|预约)?日期|班次|算例"),
    "day": _made_of("date|day|日期"),
    "status": _made_of("status|state|stage|状态"),
    "unit": re.compile("(time)?units?|(时间)?单位"),
}  # fmt: skip
OF_THE_PAST = re.compile(  # or of the ship: times that say nothing of when a task may start
    r"creat|updat|modif|edit|export|print|last|prev|dwell|vessel|ship|stow|\bet[bd]|cut ?off"
    "|done|completed|finished|cancel|创建|更新|修改|导出|打印|船"
)
NAMES_A_BAY = re.compile("bay|yard|[贝场]")  # unlike a mere `Slot` or `Source`
CLOSED = re.compile("done|completed?|finished|cancell?ed|deleted|void|已?(完成|取消|作废|删除)")
FOOTERS = re.compile(r"page \d|(printed|generated|exported)[ :]|制表|打印|导出|[第共] ?\d+ ?[页条]")

SIDES = _spellings(
    sea="seaside waterside water ws quay quayside vessel ship berth "
    "海侧 海 海端 海侧端 水侧 岸侧 岸边 船 船边 船侧 码头前沿",
    land="landside ls gate gateside truck 陆侧 陆 陆端 陆侧端 闸口 大门 外集卡",
)


# As Windows and the Unicode locale data mark the halves of the day. These keep their punctuation.
MORNING = r"a\.? ?m\.?|上午|凌晨|早上|午前|오전|vorm\.|π\.?μ\.?|öö|dop\.|ص"
AFTERNOON = r"p\.? ?m\.?|下午|晚上|午后|오후|nachm\.|μ\.?μ\.?|ös|odp\.|م"
UNITS_ABROAD = {  # that a cell may show, beside those that a header may state
    word: unit
    for unit, words in {
        "s": "sek sekunde sekunden seg segundo segundos seconde secondes secondi сек с 초 \" '' ′′",
        "min": "mn minuut minuten minuto minutos minuti minuter мин 分间 분 ' ′",
        "h": "std stunde stunden hora horas heure heures ora ore uur uren ч час 时间 시간",
    }.items()
    for word in words.split()
}


class Kind(NamedTuple):
    """What a word for a move says. `side` holds where none is given; `firm` allows no other."""

    direction: str
    side: str | None = None
    firm: bool = False


_KINDS = {
    Kind("storage"): "storage s store storing stack stacking in putaway unload unloading "
    "存箱 存 存柜 堆存 存储 入 进 入库 卸箱 卸柜 进场 入场",
    Kind("retrieval"): "retrieval r retrieve retrieving out 取箱 取 取柜 出 出库 出场",
    Kind("storage", "sea", True): "discharge discharging disch dsch disc dis vesseldischarge "
    "shipdischarge vesselunload shipunload 卸船 卸船进场",
    Kind("retrieval", "sea", True): "load loading vesselload vesselloading shipload 装船 装船出场",
    Kind("storage", "land", True): "gatein ingate truckin 进闸 入闸 闸口进 进门 集港 卸车",
    Kind("retrieval", "land", True): "gateout outgate truckout 出闸 闸口出 出门 疏港 装车",
    Kind("storage", "land"): "receive receival receiving receipt recv "
    "收箱 收柜 进箱 交柜 还箱 还柜",
    Kind("retrieval", "land"): "deliver delivery dlvr 提箱 提重 提空 提柜 领柜 发箱 出箱",
    Kind("rehandle"): "rehandle rehandling reshuffle 翻箱 倒箱 翻柜",
}
KINDS = {each: kind for kind, text in _KINDS.items() for each in text.split()}
# An import box is stored from the ship and later retrieved for a truck, so these say neither.
TRADES = re.compile("(import|export|imp|exp|inbound|outbound|trans+hipment|进口|出口|中转)[s箱柜]?")
TOTALS = re.compile(
    r"(grand|sub)?(totals?|sum)(of)?(tasks|moves|containers|boxes)?\d*|[合总小共]计.*|总和|总数|汇总"
)
EXAMPLES = re.compile("example|sample|template|demo|instruction|示例|样例|范例|例子|模板|范本|说明")
CHINESE = re.compile(
    "编号|[箱柜]号|贝位|[起终]点|类型|时间|[海陆]侧|任务|作业|位置|目[的标]|备注|[装卸]船"
)
