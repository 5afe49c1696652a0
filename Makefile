PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
TREE ?= build/tree
MINUTES ?= 90

.PHONY: demo test lint bench voice english

demo: $(VENV)/.speak
	$(BIN)/shengyun say "你好，欢迎使用声韵。今天是2026年3月8日，气温-3℃，你想出去玩儿吗？" -o demo.wav

test: lint
	$(BIN)/pytest -q -n 2 --dist loadfile

# mypy and import-linter need the six folders laid out as the one package that they install as.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(TREE)/shengyun && mkdir -p $(TREE)
	cp -Rp app $(TREE)/shengyun && cp -Rp voices unitdb engine frontend base $(TREE)/shengyun
	cd $(TREE) && $(BIN)/mypy --config-file $(CURDIR)/pyproject.toml shengyun
	cd $(TREE) && $(BIN)/lint-imports --no-cache $(CURDIR)/pyproject.toml

bench: $(VENV)/.dev
	$(BIN)/python bench/speed.py $(TEXT)

# Rebuilds the default voice; docs/voice-format.md says where its recordings are.
voice: $(VENV)/.dev
	test -d "$(ENGLISH)" || { echo "give ENGLISH=, the folder of English recordings"; exit 1; }
	$(BIN)/shengyun voice build "$(CORPUS)" -o voices/default --name yue \
		--hybrid --flat-start --minutes $(MINUTES) \
		--licence "CC BY-SA 3.0 US" \
		--credit "Trained on recordings by Yue Tan (Shtooka collection cmn-caen-tan)"
	mkdir -p build && mv voices/default/report.html build/
	$(MAKE) english
	$(BIN)/python tools/narrow_network.py voices/default

english: $(VENV)/.dev
	$(BIN)/python tools/train_english.py "$(ENGLISH)" voices/default \
		--credit "its English learnt from the Rhasspy project's voice dataset Kathleen (CC0)"

$(VENV)/.speak: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.dev: $(VENV)/.speak
	$(BIN)/pip install -q -e '.[dev]'
	touch $@
