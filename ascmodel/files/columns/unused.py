"""Whether a column that was not read looks as if it would change the answer.

The patterns search a header's words. A header only raises the question; the cells settle it, so
that one block, one date or a quantity of 1 is no reason to refuse a file.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from ascmodel.files.cells import Unsaved, is_number, key, real
from ascmodel.files.clock import is_clock, is_day
from ascmodel.files.columns.headers import TIMES, meaning, spaced, split_unit
from ascmodel.files.options import listed, typed
from ascmodel.files.vocabulary import term


def _any_of(english: str, chinese: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])({english})(?![a-z])|{chinese}")


TIME = _any_of(
    r"\w*(?<!mari)times?\w*|\w*date|(?<!al)ready\w*|releas\w*|arriv\w*|arr|avail\w*|due\w*|deadline\w*"
    r"|earl\w+|late\w*|start\w*|begin\w*|end|finish\w*|complet\w+|depart(ure)?s?|[ea]t[abd]|windows?|tw"
    r"|appointment|appt|\w*duration|dur|delay\w*|tardi\w+|penalty|wait\w*|cut ?off|clock|when|until"
    r"|created|hours?|minutes?|sec(ond)?s?|gate ?(in|out)|pick ?up|drop ?off|handling|processing"
    r"|setup|dwell|offset|epoch|ticks?|[el][sf]t"
    r"|^([trdp]( ?[ij0])?|es)$|\w*zeit|ankunft|tijd|heure|hora",
    "时间|时刻|时长|时段|时点|时限|日期|到达|抵达|到港|到场|就绪|释放|截止|截关|最早|最晚|最迟|期限"
    "|耗时|用时|预约|开始|结束|完成|延误|延迟|等待|分钟|小时|秒",
)
RECORD_KEEPING = _any_of("updated?|modified|exported|printed|edited", "更新|修改|导出|打印|制表")
PREDECESSOR = _any_of(
    r"after|before|pred|predecess\w+|prec|preced\w+|depend\w*|deps?|prereq\w*|succ|successors?"
    r"|follows|(prev\w*|prior|next|parent) (task|job|move|container|box)s?",
    "前序|前置|紧前|紧后|前驱|先行|依赖|先后|后续|后继|之后|之前",
)
NEIGHBOUR = _any_of(
    r"prev\w*|prior|next|follow\w*|above|below|under\w*|beneath|top|block(ed|ing|ers?|s)|parent"
    r"|requires?|waits?",
    "上方|下方|上层|下层|压箱|阻挡|上一|下一",
)
SEQUENCE = _any_of(r"seq|sequence|(load\w*|discharge|work|stack\w*) order$", "顺序|次序")
QUANTITY = _any_of(
    r"qty|quantit\w+|count|cnt|amount|(number|no|num|nr)\.? of|^n$|boxes|containers|cntrs|moves"
    r"|units|lifts|pcs|pieces|repeats?",
    "数量|[箱柜][量数]|个数|件数|次数",
)
GROUP = _any_of(
    r"(yard)?block(id|no)?|blk|yard|zone|area|module|terminal|instance|scenario|shift|day",
    "箱区|街区|堆区|场区|柜区|储区|区块|区号|区域|区段|堆场|场地|块号|^[区块场]$|班次|算例|实例",
)
ENDS = ("origin", "destination")
STATUS = _any_of("status|state", "状态")
CLOSED = re.compile("done|completed?|finished|cancell?ed|deleted|void|已?(完成|取消|作废|删除)")
IN_A_BAY = re.compile(r"(\b(row|tier|lane|bay|position|pos|location|loc)|[排层列位贝]号?)$")
A_NAME = re.compile(r"(\b(no|nr|number|id|ref|code|name)\.?|号|#)$")


def suggests(header: str) -> bool:
    """Whether a header's words alone speak of a time, an order, a quantity or a block."""
    return any(each.search(spaced(header)) for each in (TIME, PREDECESSOR, QUANTITY, GROUP))


def objection(header: str, cells: Sequence[Any], ids: Collection[str]) -> str | None:
    """Why a column cannot just be ignored, and what to type; None if it can.

    `cells` are those that are not blank, and `ids` are the tasks' ids in lower case.
    """
    words, ignore = spaced(header), typed("ignore_column", header)
    distinct = list({key(cell): cell for cell in cells}.values())

    def read_as(*names: str) -> str:
        return " or ".join(typed("column", f"{name}={header}") for name in names)

    if _groups(words, distinct):
        choose = typed("where", f"{header}={distinct[0]}")
        return (
            f"holds {listed(distinct)}, but tasks of several blocks or periods are not one "
            f"problem. Choose with {choose}, or give {ignore}"
        )
    if len(blocks := _blocks_in_codes(words, distinct)) > 1:
        return f"names the blocks {listed(blocks)}. Keep one block's rows, or give {ignore}"
    if _orders(words, cells, distinct, ids):
        return (
            f"looks like an order among the tasks. Give {read_as('after')} if it holds the ids "
            f"that each task must follow, or else {ignore}"
        )
    if _times(header, distinct):
        lift = re.search("duration|handling|lift|pick|drop|process|时长|耗时|用时", words)
        names = read_as(*TIMES[2:]) if lift else read_as(*TIMES[:2])
        return f"looks like a time, such as {str(distinct[0])[:60]!r}. Give {names}, or {ignore}"
    if QUANTITY.search(words) and any(_is_several(cell) for cell in distinct):
        return (
            f"looks like a quantity, but a row is one container. Repeat the rows, or give {ignore}"
        )
    if STATUS.search(words):
        still_open = [cell for cell in distinct if not CLOSED.fullmatch(term(cell))]
        if 0 < len(still_open) < len(distinct):
            choose = typed("where", f"{header}={still_open[0]}")
            return f"marks some tasks as done or cancelled. Choose with {choose}, or give {ignore}"
    return None


def _groups(words: str, distinct: Sequence[Any]) -> bool:
    lettered_stacks = words in ("stack", "stack id") and not any(map(is_number, distinct))
    named = GROUP.search(words) and not IN_A_BAY.search(words)
    days = (
        bool(TIME.search(words)) and not RECORD_KEEPING.search(words) and all(map(is_day, distinct))
    )
    return len(distinct) > 1 and bool(named or lettered_stacks or days)


def _blocks_in_codes(words: str, distinct: Sequence[Any]) -> list[str]:
    """The blocks in a column of position codes, such as the A1 of A1.27.03.2."""
    if not IN_A_BAY.search(words) or re.search("vessel|ship|stow|船", words):
        return []
    codes = (re.fullmatch(r"(\d?[a-z]\w{0,3})([-. ]\w+){2,}", key(cell)) for cell in distinct)
    return sorted({code[1].upper() for code in codes if code})


def between_blocks(columns: Mapping[str, Sequence[Any]]) -> str | None:
    """The objection to `From block` and `To block`, if each holds one block but not the same."""
    ends = {
        header: key(cells[0])
        for header, cells in columns.items()
        if meaning(re.sub("block|blk|箱区|街区", "bay", spaced(header))).name in ENDS
        and GROUP.search(spaced(header))
    }
    if len(set(ends.values())) < 2:
        return None
    ignore = " ".join(typed("ignore_column", header) for header in ends)
    return f"{listed(ends)} name different blocks, but a task stays in one; to go on, give {ignore}"


def _orders(
    words: str, cells: Sequence[Any], distinct: Sequence[Any], ids: Collection[str]
) -> bool:
    if PREDECESSOR.search(words) or _misspells(words, "after", "predecessor", "predecessors"):
        return not all(is_clock(cell) for cell in distinct)
    if SEQUENCE.search(words):
        counts_rows = any(
            all(key(cell) == str(at) for at, cell in enumerate(cells, first)) for first in (0, 1)
        )
        return len(distinct) > 1 and (not counts_rows or bool(re.search("load|disch|船", words)))
    named = [part for cell in distinct for part in re.split(r"[\s,;]+", key(cell))]
    if NEIGHBOUR.search(words) and not IN_A_BAY.search(words):
        return any(part in ids for part in named)
    # Under any header, a few cells that each name a task. A full column is a second id.
    are_ids = all(part in ids and len(part) > 3 and not is_number(part) for part in named)
    return are_ids and len(cells) < len(ids)


def _times(header: str, distinct: Sequence[Any]) -> bool:
    words, unit = split_unit(header)
    if RECORD_KEEPING.search(words) or (len(distinct) == 1 and is_day(distinct[0])):
        return False
    if 2 * sum(map(is_clock, distinct)) > len(distinct):
        return True
    if re.fullmatch("(time )?units?|(时间)?单位", words):
        return any(re.match("min|h(ou)?r|分|小时", key(cell)) for cell in distinct)
    if IN_A_BAY.search(words) or A_NAME.search(words):
        return False
    in_metres = re.search(r"\bm\W*$", spaced(header))
    named = meaning(header).name in TIMES or TIME.search(words) or (unit and not in_metres)
    if not (named or _misspells(words, "ready", "release", "arrival", "deadline", "duration")):
        return False
    return any(_may_be_time(cell) for cell in distinct)


def _may_be_time(cell: Any) -> bool:
    """A number but 0, or text that starts with one or has a clock time in it; not a code."""
    if is_number(cell):
        return bool(key(cell).strip("0.,"))
    return isinstance(cell, Unsaved) or bool(re.search(r"^\W?\d|\d:\d\d|^pt\d", key(cell)))


def _is_several(cell: Any) -> bool:
    found = re.match(r"\d{1,9}([.,]\d+)?", key(cell), re.ASCII)
    return isinstance(cell, Unsaved) or (found is not None and real(found[0]) != 1)


def _misspells(words: str, *names: str) -> bool:
    parts = [part for part in re.findall("[a-z]+", words) if len(part) > 3]
    return any(get_close_matches(part, names, n=1, cutoff=0.8) for part in parts)
