"""Time the solvers beside feos's PC-SAFT, in one run and on varying inputs."""

import time

import feos
import numpy as np
import si_units as si

import dualchain_thermo as dc


def microseconds(call, inputs):
    times = []
    for _ in range(5):
        start = time.process_time()
        for value in inputs:
            call(value)
        times.append(time.process_time() - start)
    return 1e6 * min(times) / len(inputs)


def main():
    eos = dc.DualChainEOS.from_IDs(["hexane"])
    # Gross and Sadowski, Ind. Eng. Chem. Res. 40, 1244 (2001).
    record = feos.PureRecord(feos.Identifier(), 86.177, m=3.0576, sigma=3.7983, epsilon_k=236.77)
    peer = feos.EquationOfState.pcsaft(feos.Parameters.new_pure(record))
    Ts, P = np.random.default_rng(0).uniform(260, 490, 2000).tolist(), 5e5 * si.PASCAL
    jobs = {
        "saturation at T": (
            lambda T: eos.saturation(T=T),
            lambda T: feos.PhaseEquilibrium.pure(peer, T),
        ),
        "density at T and P": (
            lambda T: eos.density(T, 5e5),
            lambda T: feos.State(peer, temperature=T, pressure=P),
        ),
    }
    for job, (ours, theirs) in jobs.items():
        a, b = microseconds(ours, Ts), microseconds(theirs, [T * si.KELVIN for T in Ts])
        print(f"{job}: {a:.1f} us, feos {b:.1f} us, ratio {a / b:.2f}")


if __name__ == "__main__":
    main()
