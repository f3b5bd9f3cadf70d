# A job for .gitlab-ci.yml. It takes colregs_predictor to be a submodule of your repository.
replay:
  image: python:3.12
  variables:
    GIT_SUBMODULE_STRATEGY: normal
  script:
    - pip install ./colregs_predictor
    - colregs_predictor/examples/ci/replay_test.sh trials/harbour.mcap trials/land.geojson
      config/predictor.yaml trials/harbour_baseline.mcap
  artifacts:
    when: always
    paths: [replay_results/]
    reports:
      junit: replay_results/junit.xml
