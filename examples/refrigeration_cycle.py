"""A vapour-compression cycle with propane, butane and their blends, which boil with a glide."""

# Slow without numba.

import dualchain_thermo as dc

EVAPORATOR, CONDENSER = 263.15, 313.15  # K: the dew point in one, the bubble point in the other
SUPERHEAT = 5.0  # K
EFFICIENCY = 0.75  # isentropic

flasher = dc.flasher(["propane", "butane"])

print("propane  low / bar  high / bar  glide / K  discharge / K  cooling / (kJ/m³)   COP")
for propane in (1.0, 0.75, 0.5, 0.25, 0.0):
    zs = [propane, 1.0 - propane]
    dew = flasher.flash(T=EVAPORATOR, VF=1.0, zs=zs)
    condensed = flasher.flash(T=CONDENSER, VF=0.0, zs=zs)

    suction = flasher.flash(T=dew.T + SUPERHEAT, P=dew.P, zs=zs)
    ideal = flasher.flash(P=condensed.P, S=suction.S(), zs=zs)
    work = (ideal.H() - suction.H()) / EFFICIENCY
    discharge = flasher.flash(P=condensed.P, H=suction.H() + work, zs=zs)
    throttled = flasher.flash(P=dew.P, H=condensed.H(), zs=zs)
    cooling = suction.H() - throttled.H()

    print(
        f"{propane:7.2f}{dew.P / 1e5:11.2f}{condensed.P / 1e5:12.2f}{dew.T - throttled.T:z11.1f}"
        f"{discharge.T:15.1f}{cooling / suction.V() / 1e3:19.0f}{cooling / work:6.2f}"
    )
