PYTHON ?= python3
ENV := $(PYTHON) "$(dir $(lastword $(MAKEFILE_LIST)))tools/env.py"

# Paths reach the recipe through the environment, so neither make nor the shell interprets them.
override MISSION := $(value MISSION)
override OUT := $(value OUT)
override ONLY := $(value ONLY)
export MISSION OUT ONLY SLOW

.PHONY: help demo gazebo test bench shell clean

help:
	@echo 'make demo [MISSION=path] [OUT=dir]     build, then run a mission on ROS 2'
	@echo 'make gazebo [MISSION=path] [OUT=dir]   build, get Gazebo, then run a mission in it'
	@echo 'make test [SLOW=1]                     build, then run the linters and the tests'
	@echo 'make bench [ONLY=name]                 build, then run the benchmarks beside their peers'
	@echo 'make shell                             build, then open a shell in the environment'
	@echo 'make clean                             delete the environments and their builds'

demo gazebo:
	@exec $(ENV) $@ --mission="$$MISSION" --out="$$OUT"

bench:
	@exec $(ENV) bench --only="$$ONLY"

test shell clean:
	@exec $(ENV) $@
