from django.urls import path, re_path

from portal.web import views

urlpatterns = [
    path("", views.home, name="home"),
    re_path(r"^(?P<area>public|secure|certified)/$", views.area, name="area"),
    path("reports/<slug:slug>/", views.report, name="report"),
]
