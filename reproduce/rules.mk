# make reproduce       draws the published results into build/gallery, and checks their values
# make reproduce-page  the same, but rewrites the table of docs/published.md

GALLERY = reproduce/entries.txt $(BUILD)/gallery

.PHONY: reproduce reproduce-page

reproduce reproduce-page:
	@$(NEED) build plot
	@$(BUILD_NOW) programs
	@PATH='$(abspath $(BUILD))':"$$PATH" sh reproduce/draw $(GALLERY)
	@sh reproduce/report $(if $(filter %-page,$@),--update) $(GALLERY) docs/published.md
