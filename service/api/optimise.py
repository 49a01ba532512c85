"""The optimise routes."""

from service.api.context import guarded_router

router = guarded_router("advice")
