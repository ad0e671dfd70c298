import hashlib
from itertools import product

from ascmodel import reference_instances, run_grid

FAMILIES = ("mixed", "relay", "discharge", "shuffle")
SIZES = (5, 10, 20, 50, 200, 1000)


def test_a_name_that_a_paper_cites_never_changes_its_instance():
    table = reference_instances().set_index("name")
    assert table.index.is_unique
    content = []
    for family, tasks, number in product(FAMILIES, SIZES, (1, 2, 3)):
        row = table.loc[f"ref-{family}-{tasks}-{number}"]
        assert (row.family, row.tasks, row.instance.name) == (family, tasks, row.name)
        block = row.instance.block
        content.append([block.bays, block.handshake, block.speed, block.handling_time])
        content.append([block.safety, *map(tuple, row.instance.tasks)])
    # New instances may join under new names. This hash is never to be updated.
    assert hashlib.sha256(repr(content).encode()).hexdigest()[:16] == "f4d9c55d7570eee5"


def test_the_table_goes_into_a_grid_and_joins_its_rows():
    table = reference_instances().query("tasks == 5")
    runs = run_grid(table.instance, method="enumeration", workers=1)
    assert list(runs.instance) == list(table.name)
    assert list(runs.makespan) == list(table.best_known) and table.proven.all()
