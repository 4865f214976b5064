"""cmake, make, make install and make uninstall; and the .deb."""

import re
import shutil

import pytest
from gnuradio import goertzel
from support.install import ROOT, SYSTEM_PYTHON, Shell, check_installed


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
    assert f"at {SYSTEM_PYTHON}\n" in report

    write_manual_program(tmp_path / "tone")
    shell(f"cmake -S tone -B tone/build '-DCMAKE_PREFIX_PATH={prefix}'; make -C tone/build")
    assert float(shell("tone/build/tone")) == pytest.approx(0.5, abs=1e-5)

    shell("mv away source; make -C source/build uninstall")
    left = [path.relative_to(prefix) for path in prefix.rglob("*")]
    assert [path for path in left if not (prefix / path).is_dir()] == [foreign.relative_to(prefix)]
    assert not [path for path in left if "goertzel" in str(path)]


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
