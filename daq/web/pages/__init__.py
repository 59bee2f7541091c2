"""The pages. They only read: every button posts to a JSON route."""

from daq.web.pages import access, items, overview, reference, runs, starting, timetable

ROUTERS = [module.router for module in (overview, runs, starting, items, timetable, access, reference)]
