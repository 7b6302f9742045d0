"""Two invented earthquakes in each layout."""

TIMES = ["1990-06-20T21:00:11.000Z", "2003-12-26T01:06:02.000Z"]
PLACES = ["49.4,36.96,18,7.4", "58.31,29,10,6.6"]


def table(titles, *times):
    rows = (f"{time},{place}\n" for time, place in zip(times, PLACES))
    return f"{titles},lon,lat,depth,mw\n" + "".join(rows)


def _origin(time, lat, lon, depth, author, number, kind="ke"):
    return f"{time}.00{'':14}{lat:8.4f} {lon:9.4f}{'':17}{depth:5.1f}f{'':38}{kind} {author:9} {number:8}"


def _size(scale, value, author, number):
    return f"{scale:6}{value:4.1f} 0.1   12 {author:9} {number:8}"


_ORIGINS = "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef"
_SIZES = "Magnitude  Err Nsta Author      OrigID"
ISF = f"""DATA_TYPE BULLETIN IMS1.0:short
Invented bulletin
Event 101 North, invented
{_ORIGINS}
{_origin("1990/06/20 21:00:11", 36.96, 49.4, 18, "ISC", 1)}
 (#PRIME)
{_origin("1990/06/20 21:00:31", 37.2, 49.6, 15, "GCMT", 2)}
 (#CENTROID)

Year Volume Page1 Page2 Journal
1991     18   100   110 An invented journal

{_SIZES}
{_size("mb", 6.2, "ISC", 1)}
{_size("Mwp", 7.1, "NEIC", 3)}
{_size("MW", 7.4, "GCMT", 2)}
 (A comment, with 1990/06/20 in it)

Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR
ABC     2.03 127.0 Pn       21:00:45.0     0.3                           T__

Event 102 South
{_ORIGINS}
{_origin("2003/12/26 01:06:02", 29, 58.31, 10, "ISC", 4)}

{_SIZES}
{_size("Mw", 6.4, "NEIC", 5)}
{_size("Mw", 6.6, "ISC", 4)}

STOP
"""
# 10 ** (1.5 Mw + 16.1) is 1.585e27 and 1.000e26 dyne cm.
NDK = """PDE  1990/06/20 21:00:11.0  36.96   49.40  18.0 6.4 7.7 NORTH, INVENTED
M062090A         B: 10   25  45 S:  0    0   0 M: 12   30 135 CMT: 1 BOXHD: 15.0
CENTROID:     20.1 0.1  36.95 0.01   49.52 0.01  15.0  0.0 FIX  O-00000000000000
27  1.585 0.020 -1.585 0.020  0.000 0.020  0.000 0.020  0.000 0.020  0.000 0.020
V10   1.600 90   0  -0.030  0  90  -1.570  0   0   1.585  90 45   90 270 45   90
PDEW 2003/12/26 01:06:02.0  29.00   58.31  10.0 6.0 6.8 SOUTH
C200312260106A   B: 10   25  45 S:  0    0   0 M: 12   30 135 CMT: 1 TRIHD:  4.8
CENTROID:      5.7 0.1  29.10 0.01   58.24 0.01  15.0  0.0 FIX  O-00000000000000
25 10.000 0.020-10.000 0.020  0.000 0.020  0.000 0.020  0.000 0.020  0.000 0.020
V10  10.000 90   0   0.000  0  90 -10.000  0   0  10.000  90 45   90 270 45   90
"""
ZMAP = """4.94e+01 36.96 1990.468 6 20 7.4 18 21 0 11
58.31\t29.000\t2003.984\t12\t26\t6.6\t10\t1\t6\t2.0
"""
ISC_GEM = (
    "# Invented, in the layout of ISC-GEM; see | and # here\n#\n" * 130
    + """#   date   ,  lat , lon , smajax, sminax, q , depth , unc , q , mw , unc , q , mo , eventid
 1990-06-20 21:00:11.00 , 36.960 , 49.400 , 6.1 , 4.2 , A , 18.0 , 4.0 , B , 7.40 , 0.10 , A , , 1
 2003-12-26 01:06:02.00 , 29.000 , 58.310 , 6.1 , 4.2 , A , 10.0 , 4.0 , B , 6.60 , 0.10 , A , , 2
"""
)
FILES = {
    "events.isf": ISF,
    "events.ndk": NDK,
    "events.zmap": ZMAP,
    "isc-gem.csv": ISC_GEM,
    "compact.csv": table("date,time", "19900620,210011", "20031226,10602"),
    "parts.csv": table("Yr,Mo,Da,Hr,Mn,Sec", "1990,6,20,21,0,11", "2003,12,26,1,6,2"),
    "persian.csv": table("تاریخ,ساعت", "۱۳۶۹/۰۳/۳۰,۲۱:۰۰:۱۱", "۵ دی ۱۳۸۲,۰۱:۰۶:۰۲"),
}
