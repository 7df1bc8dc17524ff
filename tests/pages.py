"""Reads a page as its reader would."""

import re

import lxml.html


def open_page(client, path, status=200):
    answer = client.get(path, follow=True)
    assert answer.status_code == status, path
    return lxml.html.fromstring(answer.content)


def words(element):
    return " ".join(element.text_content().split())


def texts(page, xpath):
    return [words(element) for element in page.xpath(xpath)]


def rows(page, within="rows"):
    return [
        texts(row, "./td[not(a = 'Explain')]")
        for row in page.xpath(f"//*[@id='{within}']//tbody/tr")
    ]


def link(page, label):
    found = [a.get("href") for a in page.xpath("//main//a") if words(a) == label]
    return found[0].partition("#")[0] if found else None


def legend(page):
    return texts(page, "//ul[@class='legend']/li")


def strokes(page):
    """For each line of the chart, where each unbroken stroke starts and ends, in percent."""
    return [
        [
            (float(stroke.split()[0]), float(stroke.rpartition("H")[2]))
            for stroke in re.findall(r"M([^M]+)", path)
        ]
        for path in page.xpath("//svg[@class='traces']/path/@d")
    ]
