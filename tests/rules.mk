# make test-docs   runs the commands in the README and the manual

.PHONY: test-docs

test-docs:
	@$(NEED) build plot
	@$(BUILD_NOW) programs
	@sh tests/docs/run $(BUILD) README.md $(sort $(wildcard docs/*.md))
