package dashboard

import (
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

// readTimeline reads the part of a timeline that the URL's "until" selects. It
// has a parameter of its own, since the page may have another list.
func readTimeline(
	c echo.Context, path string, read func(store.Page) ([]domain.TimelineEntry, error),
) (timeline views.Timeline, err error) {
	until := web.Param(c.Request().URL, "until")
	timeline.Entries, err = read(store.Page{Limit: timelineSize + 1, Before: until})
	if until != "" {
		timeline.Paging.NewestURL = path + "#timeline"
	}
	if len(timeline.Entries) > timelineSize {
		timeline.Entries = timeline.Entries[:timelineSize]
		timeline.Paging.OlderURL = path + "?until=" + strconv.FormatInt(timeline.Entries[timelineSize-1].ID, 10) +
			"#timeline"
	}
	return timeline, err
}
