"""cmake, make, make install and make uninstall; and the .deb."""

import re
import shutil

import pytest
from gnuradio import goertzel
from support.install import (
    CONDA,
    GNURADIO_PYTHON,
    ROOT,
    Shell,
    check_installed,
    conda_only,
    system_only,
)


def write_manual_program(folder):
    manual = (ROOT / "docs/install.md").read_text()
    folder.mkdir()
    for name, language in ("CMakeLists.txt", "cmake"), ("tone.cc", "cpp"):
        (folder / name).write_text(re.search(f"```{language}\n(.*?)```", manual, re.S)[1])


def test_make_install_and_uninstall(tmp_path):
    shell, prefix = Shell(tmp_path), tmp_path / "my prefix"
    foreign = prefix / "share/gnuradio/grc/blocks/other.txt"
    foreign.parent.mkdir(parents=True)
    foreign.touch()
    shell.copy_sources()
    shell(
        f"mkdir source/build; cd source/build; cmake .. '-DCMAKE_INSTALL_PREFIX={prefix}';"
        " make -j2; make install"
    )
    assert "needs the prefix /usr" in shell("cd source/build; cpack", status=1)

    shell("mv source away")
    report = check_installed(shell, prefix)
    assert f"at {GNURADIO_PYTHON}\n" in report

    write_manual_program(tmp_path / "tone")
    shell(f"cmake -S tone -B tone/build '-DCMAKE_PREFIX_PATH={prefix}'; make -C tone/build")
    assert float(shell("tone/build/tone")) == pytest.approx(0.5, abs=1e-5)

    shell("mv away source; make -C source/build uninstall")
    left = [path.relative_to(prefix) for path in prefix.rglob("*")]
    assert [path for path in left if not (prefix / path).is_dir()] == [foreign.relative_to(prefix)]
    assert not [path for path in left if "goertzel" in str(path)]


@conda_only
def test_an_active_environment_gives_everything_and_is_the_prefix(tmp_path):
    shell = Shell(tmp_path)
    shell.env["PATH"] = f"/usr/bin:/bin:{CONDA}/bin"  # the system's tools come first
    shell.env.pop("CXX", None)  # a compiler that the user names is taken
    shell(f"{CONDA}/bin/cmake -S '{ROOT}' -B build")
    cache = (tmp_path / "build/CMakeCache.txt").read_text()
    assert f"CMAKE_INSTALL_PREFIX:PATH={CONDA}\n" in cache
    assert not re.findall(r".*[=;]/usr/(?:local/)?(?:lib|include)/.*", cache)
    rules = (tmp_path / "build/lib/CMakeFiles/gnuradio-goertzel.dir/flags.make").read_text()
    assert re.search(f"compile CXX with .*{re.escape(CONDA)}/bin/", rules)


@system_only
def test_an_environment_without_gnuradio_is_left_out(tmp_path):
    shell, conda = Shell(tmp_path), tmp_path / "conda"
    for folder in "bin", "conda-meta", "lib/cmake/spdlog":
        (conda / folder).mkdir(parents=True)
    (conda / "lib/cmake/spdlog/spdlogConfig.cmake").write_text('message(FATAL_ERROR "mixed")')
    shell.env |= {"CONDA_PREFIX": str(conda), "PATH": f"{conda}/bin:/usr/bin:/bin"}
    assert "mixed" not in shell(f"cmake -S '{ROOT}' -B build")

    (conda / "bin/gnuradio-config-info").touch()  # now it would be used, but not in this folder
    assert "not for the active" in " ".join(shell("cmake build").split())


@system_only
@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's dpkg-dev")
def test_deb(tmp_path):
    shell, prefix = Shell(tmp_path), tmp_path / "root/usr"
    shell.copy_sources()
    shell(
        "cd source; cmake -B build/deb -G Ninja -DCMAKE_INSTALL_PREFIX=/usr;"
        " ninja -j2 -C build/deb package; mv build/deb/*.deb ..; cd ..; dpkg -x *.deb root"
    )
    shell.remove_sources()

    assert shell("dpkg -f *.deb Version").strip() == goertzel.__version__
    depends = shell("dpkg -f *.deb Depends")
    needed = "gnuradio,", "libgnuradio-runtime3.10", "libhwy", "python3 (<< ", "python3-scipy"
    assert all(name in depends for name in needed), depends
    assert "goertzel" not in depends
    assert "Inst gr-goertzel" in shell("apt-get --simulate --reinstall install ./*.deb")
    assert (prefix / "lib/python3/dist-packages/gnuradio/goertzel/__init__.py").exists()
    assert (prefix / "share/doc/gr-goertzel/packaging/gr-goertzel.service").exists()

    (library,) = prefix.glob("lib/*/libgnuradio-goertzel.so")
    shell.env["LD_LIBRARY_PATH"] = str(library.parent)  # in place of ldconfig
    check_installed(shell, prefix)
