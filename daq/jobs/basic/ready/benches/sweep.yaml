# A voltmeter and a reference voltmeter across one source. As written it is the simulated bench.
format: 1
name: Meter bench

instruments:
  source:
    driver: generic                          # put in your source's own commands
    resource: "TCPIP::127.0.0.1::15465::SOCKET"
    limits: {voltage: 12 V}
    commands: {identify: "*IDN?", identity: "ACME,V1", set_voltage: "VOLT {volts}", output_on: OUTP ON,
               output_off: OUTP OFF, is_on: "OUTP?", read_output_voltage: "MEAS:VOLT?"}
  meter: {driver: keysight-34401a, resource: "TCPIP::127.0.0.1::15466::SOCKET"}
  standard: {driver: keysight-3458a, resource: "TCPIP::127.0.0.1::15467::SOCKET"}

channels:
  voltmeter:
    item: DMM-03
    voltage: {instrument: meter, range: 10 V}
    uncertainty: {instrument: 0 V}           # its error is what the sweep measures
  reference:
    item: DMM-REF-01
    voltage: {instrument: standard, range: 10 V}
    uncertainty: {instrument: {U: 4 ppm, k: 2}, linearity: 1 uV}

simulation:
  voltmeter: {follows: source, resistance: 10 Mohm, parameters: {offset: 20 uV, gain: 25 ppm, bend: 1 ppm}}
  reference: {follows: source}
