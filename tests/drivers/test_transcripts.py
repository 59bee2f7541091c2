"""Each driver against replies typed from its protocol's documentation, with no simulator involved."""

import re

import pytest

from drivers import Input, Settings, catalogue
from tests.drivers.rig import SERIAL, World, peer


def volts(channel=1, **more):
    return lambda driver: driver.read_voltage(Input(channel, **more))


def ohms(channel=1, amperes=None, **more):
    return lambda driver: driver.read_resistance(Input(channel, **more), amperes)


def current(driver):
    driver.make_safe()
    return driver.read_current()


def temperature(driver):
    driver.set_temperature(150)
    return driver.read_temperature()


def room(quantity):
    return lambda driver: driver.read_conditions()[quantity]


# One line for each command, in order, with any reply after an arrow. ... stands for unanswered commands.
TRANSCRIPTS = {
    "keysight-n5700": (current, 0.002, """*IDN? -> Agilent Technologies,N5771A,US13L1509M,A.05.05,REV:E
        OUTP OFF
        SOUR:CURR 0
        OUTP? -> 0
        MEAS:CURR?;:SOUR:CURR?;:STAT:OPER:COND?;:STAT:QUES:COND?;:OUTP? -> 0.002;0;0;0;0"""),
    "keysight-34420a": (volts(2, range=0.1), 0.1, """*IDN? -> HEWLETT-PACKARD,34420A,0,3.0-5.0-2.0
        ...
        SYST:ERR? -> +0,"No error"
        READ?;:SENS:FUNC?;:ROUT:TERM?;:SENS2:VOLT:DC:RANG?;:SENS:VOLT:NPLC?;:SENS:FRES:OCOM? -> \
+1.00000000E-01;"VOLT";FRON2;+1.00000000E-01;+2.00000000E+01;1"""),
    "keithley-2182a": (volts(nplc=5), None, """*IDN? -> KEITHLEY INSTRUMENTS INC.,MODEL 2182A,1234567,C02  /A0
        ...
        SYST:ERR? -> 0,"No error"
        READ?;:SENS:FUNC?;:SENS:CHAN?;:SENS:VOLT:CHAN1:RANG:AUTO?;:SENS:VOLT:NPLC?;\
:SENS:VOLT:CHAN1:REF:STAT?;:SENS:VOLT:CHAN1:DFIL:STAT? -> +9.9e37;"VOLT:DC";1;1;5.00;0;0"""),
    "keysight-34401a": (volts(), 1.23456789, """*IDN? -> HEWLETT-PACKARD,34401A,0,10-5-2
        *CLS
        SYST:REM
        ...
        SYST:ERR? -> +0,"No error"
        READ?;:FUNC?;:VOLT:DC:RANG:AUTO?;:VOLT:DC:NPLC?;:INP:IMP:AUTO? -> \
+1.23456789E+00;"VOLT";1;+1.0E+1;1"""),
    "keysight-3458a": (volts(), None, """END ALWAYS
        TARM HOLD
        ID? -> HP3458A
        REV? -> 9,2
        ERRSTR? -> 0, "NO ERROR"
        ...
        ERRSTR? -> 0,"NO ERROR"
        TARM SGL ->  1.000000000E+38
        NDIG? -> 8"""),
    "keysight-34970a": (ohms(101), 109.7, """*IDN? -> HEWLETT-PACKARD,34970A,0,13-2-2
        ...
        CONF:FRES AUTO,(@101);:FRES:NPLC 10,(@101);:FRES:OCOM ON,(@101);:FORM:READ:CHAN ON
        SYST:ERR? -> +0,"No error"
        ROUT:SCAN (@101);:READ?;:FRES:OCOM? (@101) -> +1.09700000E+02,101;1"""),
    "keithley-2400": (lambda driver: driver.read_current(), 1.001, """\
        *IDN? -> KEITHLEY INSTRUMENTS INC.,MODEL 2400,1248014,C30   Mar 17 2006 09:29:29/A02  /K/J
        SOUR:CURR?;:SOUR:FUNC?;:OUTP? -> 1.000000E+00;CURR;1
        FORM:ELEM CURR,STAT;:READ? -> +1.001000E+00,+3.584400E+04"""),
    "keithley-6221": (current, 0, """*IDN? -> KEITHLEY INSTRUMENTS INC.,MODEL 6221,4358011,D03  /700x
        OUTP OFF
        :SOUR:CURR 0
        OUTP? -> 0
        SOUR:CURR?;:STAT:MEAS:COND?;:OUTP? -> 0.000000E+00;0;0"""),
    "tdk-lambda-genesys": (lambda driver: driver.read_current(), 4.3257, """ADR 6 -> OK
        IDN? -> LAMBDA, GEN80-65
        SN? -> 12345
        REV? -> REV:1U:4.3
        STT? -> MV(45.201),PV(45),MC(4.3257),PC(10),SR(30),FR(00)
        MODE? -> CV"""),
    "isotech-microk": (ohms(1, 1e-3, range=100, standard=2), 25.01234, """*IDN? -> Isotech,microK 70,1,1.2
        MEAS:FRES1:REF2? 100,1 -> 25.01234"""),
    "isotech-millik": (ohms(10, 2**0.5 * 1e-3), 100.5, """\
        mill:list? -> Isothermal Technology,millisKanner,1,2|Isothermal Technology,milliK,21-P2460,4.0.0
        MILLIK:REMOTE
        SENSE:CHANNEL 10;SENSE:FUNCTION RESISTANCE;SENSE:RESISTANCE:RANGE 460;SENSE:RESISTANCE:WIRES 4;\
SENSE:CURRENT ROOT2;READ? -> 100.5"""),
    "fluke-1529": (volts(2), 1.1e-6, """*IDN? -> HART,1529,A1,1.11
        FORM:STAM ON
        FETC? 2 -> 1,2,0.0500,mV,14,5,34,2000,9,5
        FETC? 2 -> 0,2,0.0500,mV,14,5,34,2000,9,5
        FETC? 2 -> 1,2,0.0011,mV,14,5,35,2000,9,5"""),
    "fluke-1594a": (ohms(4), 65.449411, """*IDN? -> FLUKE,1595A,1,1.0
        CALC4:TYPE RES
        STAT:OPER:COND? -> 16
        STAT:OPER? -> 16
        STAT:OPER? -> 16
        FETC? -> 231.92811,C,3,2009-03-23 14:33:20
        STAT:OPER? -> 16
        FETC? -> 65.449411,O,4,2009-03-23 14:33:22
        STAT:QUES:COND? -> 0"""),
    "fluke-hart": (temperature, 55.69, """*ver -> *ver|t: 55.60 C|ver.7341,1.00
        du=h
        sa=0
        s -> set: 77.00 F
        u=c
        pc=s
        s=150.000
        ...
        s -> t: 55.61 C|set: 150.00 C
        t -> t: 55.68 C
        c -> cu: 160 C, in
        s -> set:150.00C
        t -> t: 55.69 C
        c -> c: 620 C, in"""),
    "fluke-917x": (lambda driver: driver.read_temperature(), None, """*IDN? -> FLUKE,9173,B1,1.0
        UNIT:TEMP? -> C
        SOUR:SENS:DAT? TEMP -> 1000.000
        SOUR:SPO? -> 150.000
        OUTP:STAT? -> 1
        SOUR:PROT:TRIP? -> 0"""),
    "fluke-1620a": (room("temperature"), 25.0, """*IDN? -> HART,1620,A1,1.0
        FORM:TDST:STAT 1
        MEAS? 1 -> 1,1,77.000,F,29.32,%,2003,9,16,11,2,38"""),
    "vaisala-ptu300": (room("pressure"), 101320, """? -> ?|PTU300 / 5.10|Serial number : K1|Module 2 : none
        ECHO OFF -> >ECHO OFF|Echo : OFF
        FORM 4.3 "P=" P " " U5 3.3 " T=" T " " U5 3.3 " RH=" RH " " U5 #r #n -> OK
        SEND -> P= 1013.200 hPa T= 31.100 'C RH= 14.980%RH"""),
}  # fmt: skip


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_driver_follows_its_transcript(name):
    act, expected, transcript = TRANSCRIPTS[name]
    script = [line.strip().partition(" -> ")[::2] for line in transcript.splitlines()]

    def play(connection):
        rest, skipping = "", False
        while received := connection.recv(4096):
            *lines, rest = re.split(r"[\r\n]", rest + received.decode())
            for line in filter(None, lines):
                if script and script[0][0] == "...":
                    skipping = bool(script.pop(0))
                if script and line == script[0][0]:
                    skipping = False
                    if reply := script.pop(0)[1]:
                        connection.sendall(f"{reply}|".replace("|", "\r\n").encode())
                elif not skipping:
                    script.insert(0, (f"unexpected {line}", ""))
                    return

    with peer(play) as port:
        driver = catalogue.model(name).open(Settings(name, SERIAL.format(port)), World())
        assert not driver.connect().simulated
        reading = act(driver)
        driver.close()
    assert script == []
    assert reading.value == pytest.approx(expected)
    assert bool(reading.flags) == (expected is None)
