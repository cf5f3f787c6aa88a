"""What the kernels use of each compute capability. `python bench/gpu_targets.py scan` makes the counts again."""

Capability = tuple[int, int]

# Machine instructions of the insertion scan's inner loop at 20 machines: with one lane in a thread, and with two.
SCAN_INSTRUCTIONS: dict[Capability, tuple[int, int]] = {
    (9, 0): (128, 128),
    (10, 0): (130, 126),
    (10, 3): (130, 126),
    (11, 0): (148, 451),  # it has no instructions on pairs, so the assembler takes each pair apart
    (12, 0): (148, 146),
    (12, 1): (148, 146),
}
PAIRED_TURNS = 0.75  # with pairs, both directions go at once, so the loop makes about this share of the turns


def pairs_pay(capability: Capability) -> bool:
    """Whether two lanes in a thread make the scan quicker. Where that has not been counted, they are not used."""
    single, paired = SCAN_INSTRUCTIONS.get(capability, (0, 1))
    return PAIRED_TURNS * paired < single


def constants_of(capability: Capability) -> dict[str, bool]:
    """REDUX: `redux.sync` reduces a warp's values. ADD_MAX: a pair's sum and maximum are one instruction, not two."""
    return {"REDUX": capability >= (8, 0), "ADD_MAX": capability[0] in (9, 10)}
