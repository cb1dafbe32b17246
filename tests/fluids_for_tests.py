"""Models that several test files use."""

import dualchain_thermo as dc

VARIANTS = ("dual", "screened", "single")
SIGMA, EPSILON = 3.9, 250.0
SEGMENT_VOLUME = SIGMA**3 * 6.02214076e-7
R = 8.31446261815324

TERNARY = [
    dc.Component(1.0, 3.73, 148.0),
    dc.Component(2.8, 3.95, 255.0, virial=dc.SecondVirial.from_critical(507.8, 3.04e6, 0.3)),
    dc.Component(6.5, 4.1, 275.0),
]
KIJS = [[0.0, 0.02, 0.05], [0.02, 0.0, -0.01], [0.05, -0.01, 0.0]]


def chain(m, variant="dual"):
    return dc.DualChainEOS([dc.Component(m, SIGMA, EPSILON)], variant=variant)
