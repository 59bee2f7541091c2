format: 1
name: Thermocouple at fixed points
description: Measures a thermocouple at freezing points, and fits its deviation from the reference function.
# conditions: {immersion: <depth>, annealing: <temperature and time>}   # for the certificate

steps:
  # Each step asks the operator to move the thermocouple, and finds its plateau from the readings.
  - for_each:
      name: metal
      in: [copper, gold, silver, aluminium, zinc, tin, indium]   # noble metals go from hot to cold
      steps:
        - fixed_point:
            cell: $metal
            thermometers: thermocouple
            prepare: 8 K         # the furnace melts the metal this far above the point,
            induce: 3 K          # starts the freeze this far below it,
            hold: 1 K            # and then stays this far below it
            window: 10 min       # the plateau must be flat for this long,
            drift: 20 mK         # to within this
            on_failed_check: repeat   # a point that the others contradict is measured again at once

calibrate:
  - thermometers: thermocouple
    model: tc:S:2                # E − E_ref = c1·t + c2·t²
    method: ls                   # or lar, huber, bisquare
    tolerance: 1                 # the class of IEC 60584-1
    at: [200 °C, 300 °C, 500 °C, 800 °C, 1000 °C]   # results with budgets, between the points
    table: 50 K
