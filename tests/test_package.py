"""The zip, its manual, and the ways of building and running that the README names."""

import os
import subprocess
import sys
import unittest
import zipfile
from html.parser import HTMLParser
from pathlib import Path
from unittest.mock import patch
from urllib.parse import unquote, urlsplit

import bpy

from quaternion_tools.operators import help
from tests import ROOT
from tests.blender import BlenderTest, ops
from tests.support import Test
from tools import blenders, package
from tools.environments import SetUpError


def blenders_builder(*arguments):
    script = Path(bpy.utils.system_resource("SCRIPTS"), "addons_core/bl_pkg/cli/blender_ext.py")
    subprocess.run([sys.executable, script, *arguments], check=True, stdout=subprocess.DEVNULL)


def names_in(archive):
    with zipfile.ZipFile(archive) as opened:
        return {name for name in opened.namelist() if not name.endswith("/")}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.links, self.loaded, self.prose, self.in_code = {""}, [], [], "", False
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.anchors.add(attributes.get("id"))
        self.in_code = tag == "code"
        if address := attributes.get("href") or attributes.get("src"):
            (self.links if tag == "a" else self.loaded).append(address)

    def handle_endtag(self, tag):
        self.in_code = False

    def handle_data(self, data):
        self.prose += "code" if self.in_code else data


class Zip(BlenderTest):
    def built_by_blender(self):
        archive = self.folder / "by_blender.zip"
        blenders_builder("build", "--source-dir", ROOT, "--output-filepath", archive)
        return archive

    def unpacked(self, archive):
        """Makes Help look in the unpacked zip, as it does once that is installed."""
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(folder := self.folder / "an installed #copy")
        self.enterContext(patch.object(help, "_ROOT", folder))
        return folder

    def with_manual(self):
        if bpy.app.binary_path:
            self.skipTest("MkDocs is installed beside the bpy wheel, not in the application")
        package.render_manual(self.folder / "manual")
        return package.build_zip(self.folder, self.folder / "manual")

    def test_blender_finds_it_valid_and_would_ship_the_same_code(self):
        ours = package.build_zip(self.folder, None)
        blenders_builder("validate", ours)
        theirs = names_in(self.built_by_blender())
        self.assertEqual(names_in(ours), {name for name in theirs if not name.startswith("docs/")})
        self.assertLessEqual({"__init__.py", "LICENSE", "core/branch.py"}, theirs)
        self.assertNotIn("__main__.py", theirs)

    def test_the_manuals_links_and_pictures_resolve_without_a_connection(self):
        archive = self.with_manual()
        blenders_builder("validate", archive)
        folder = self.unpacked(archive) / "manual"
        pages = {path.name: Page(path) for path in folder.glob("*.html")}
        self.assertEqual(set(pages), {f"{path.stem}.html" for path in ROOT.glob("docs/*.md")})
        self.assertGreater(len(pages["guide.html"].loaded), 4)
        for name, page in pages.items():
            with self.subTest(name):
                for address in page.loaded:
                    self.assertTrue((folder / unquote(address)).is_file(), address)
                for link in map(urlsplit, page.links):
                    if not link.scheme:
                        self.assertIn(link.fragment, pages[link.path or name].anchors, link)
                # These are what is left of a table, list or link that was not understood.
                self.assertNotRegex(page.prose, r"\|-|\]\(|\*\*|```|\n(- |\d\. )")

    def test_help_opens_each_page_in_the_browser(self):
        folder = self.unpacked(self.with_manual()) / "manual"
        offered = ops.help.get_rna_type().properties["page"].enum_items.keys()
        with patch("webbrowser.open") as browser:
            for page in offered:
                ops.help(page=page)
        opened = {call.args[0] for call in browser.call_args_list}
        self.assertEqual(opened, {path.as_uri() for path in folder.glob("*.html")})

    def test_help_in_a_zip_by_blenders_builder_says_where_the_manual_is(self):
        page = self.unpacked(self.built_by_blender()) / "docs" / "audit.md"
        with self.fails("without the manual's web pages") as raised:
            ops.help(page="audit")
        self.assertIn(str(page), str(raised.exception))
        self.assertTrue(page.is_file())


@unittest.skipIf(os.name == "nt", "the stand-ins for Blender are shell scripts")
class FindingBlender(Test):
    def setUp(self):
        super().setUp()
        places = {"HOME": "home", "PATH": "bin", "PROGRAMFILES": "programs"}
        settings = {name: str(self.folder / folder) for name, folder in places.items()}
        self.enterContext(patch.dict(os.environ, settings))
        if blenders._installed():
            self.skipTest("a Blender is installed for all users")

    def install(self, place, version):
        path = self.folder / place
        path.parent.mkdir(parents=True)
        path.write_text(f"#!/bin/sh\necho Blender {version}\n")
        path.chmod(0o755)
        return path

    def test_the_newest_is_taken_from_the_path_or_the_usual_places(self):
        for place, version in {
            "bin/blender": "4.2.1 LTS",
            "home/blender-4.5.3-linux-x64/blender": "4.5.3",
            "programs/Blender Foundation/Blender 5.2/blender.exe": "5.2.0",
            "home/Applications/Blender.app/Contents/MacOS/Blender": "5.10.0",
        }.items():
            newest = self.install(place, version)
            self.assertEqual(blenders.application(None), newest)

    def test_none_or_an_old_one_is_named(self):
        with self.assertRaisesRegex(SetUpError, "No Blender was found"):
            blenders.application(None)
        self.install("bin/blender", "4.0.2")
        with self.assertRaisesRegex(SetUpError, "too old"):
            blenders.application(None)
