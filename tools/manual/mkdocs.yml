# The manual that Help opens. It is read from disk, so it has a small theme of its own, which
# loads nothing from the network.
site_name: Quaternion Tools
docs_dir: ../../docs
use_directory_urls: false
theme:
  name: null
  custom_dir: theme
plugins: []
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here:
      - guide.md
  - Reference:
      - sidebar.md
      - audit.md
      - check-export.md
      - animation.md
      - slerp.md
      - conventions.md
      - trajectories.md
      - logs.md
      - cameras.md
  - For programmers:
      - command-line.md
      - scripting.md
      - upgrading.md
      - method.md
      - benchmark.md
      - development.md
