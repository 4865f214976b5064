# GNU Radio from conda-forge, as radioconda has it, and all that builds gr-goertzel.
name: gr-goertzel
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio-core=3.10.12
  - gnuradio-grc
  - gnuradio-qtgui
  - gnuradio-soapy
  - qwt=6.3.0=*_0
  - click
  - matplotlib-base
  - pysoundfile
  - rich
  - scipy
  # To build
  - c-compiler
  - cxx-compiler
  - ccache
  - cmake
  - ninja
  - pkg-config
  - libboost-devel
  - libhwy
  - pybind11
  - pip
  - pip:
      - -r scripts/requirements-run.txt
