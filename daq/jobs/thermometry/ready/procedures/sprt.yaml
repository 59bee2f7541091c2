format: 1
name: SPRT at fixed points
description: Calibrates an SPRT on a sub-range of ITS-90. A point that the sub-range does not need is a check.
# conditions: {immersion: <depth>, annealing: <temperature and time>, insulation: <as measured>}   # for the certificate

parameters:
  currents: [1 mA, 1.41421 mA]   # the measuring current, and a second for the extrapolation to zero power

steps:
  # Each step asks the operator to move the thermometer, and finds its plateau from the readings.
  - fixed_point: {cell: water, thermometers: sprt, currents: $currents}
  - for_each:
      name: metal
      in: [zinc, tin, indium]    # from hot to cold
      steps:
        - fixed_point:
            cell: $metal
            thermometers: sprt   # or several, which take turns on one plateau
            currents: $currents
            prepare: 5 K         # the furnace melts the metal this far above the point,
            induce: 3 K          # starts the freeze this far below it,
            hold: 1 K            # and then stays this far below it
            window: 10 min       # the plateau must be flat for this long,
            drift: 0.3 mK        # to within this
            on_failed_check: repeat
        - fixed_point: {cell: water, thermometers: sprt, currents: $currents}   # for this point's W

calibrate:
  - thermometers: sprt
    model: its90:8               # solved at Sn and Zn; In is left out, and checks the solution
    stability: 1 mK              # the most that R(TPW) may spread
    at: [50 °C, 100 °C, 200 °C, 300 °C, 400 °C]   # results with budgets, between the points
    table: 20 K
