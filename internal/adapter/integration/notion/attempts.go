package notion

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/grantline/grantline/internal/adapter/integration"
)

const (
	// maxAttempts is how often in a row one call may fail before it counts as refused.
	maxAttempts = 12
	// maxGivenUp is how often a copy may do that. More suggests a fault at Notion, not in the template.
	maxGivenUp = 6
)

// failures counts the calls that got an error or no answer.
type failures struct {
	// Call has failed Count times in a row.
	Call    string `json:"call,omitempty"`
	Count   int    `json:"count,omitempty"`
	GivenUp int    `json:"given_up,omitempty"`
	// Files holds why files of the current step were refused, by their path. A step that is
	// repeated for another file does not try these again.
	Files map[string]string `json:"files,omitempty"`
}

// reviewFailure turns an error that concerns one part into a [refusal], so that the copy goes on without it.
func (c *copier) reviewFailure(ctx context.Context, call string, err error) error {
	if errors.Is(err, errTemplateGone) {
		if err := c.checkTemplate(ctx); err != nil {
			return err
		}
		return refusal(reasonNotShared)
	}
	_, isDecided := errors.AsType[*integration.Failure](err)
	if isDecided || errors.Is(err, context.Canceled) {
		return err
	}
	return c.countFailure(context.WithoutCancel(ctx), call, err)
}

// countFailure returns err, which repeats the step, until a call has used up its attempts.
// While Notion answers nothing else either, that is an outage, and the count starts again.
func (c *copier) countFailure(ctx context.Context, call string, err error) error {
	if c.Failures.Call != call {
		c.Failures.Call = call
		c.Failures.Count = 0
	}
	c.Failures.Count++
	if c.Failures.Count >= maxAttempts {
		c.Failures.Count = 0
		reason := fmt.Sprintf("%s failed %d times in a row: %v", call, maxAttempts, err)
		switch {
		case c.checkTemplate(ctx) != nil:
		case c.Failures.GivenUp < maxGivenUp:
			c.Failures.GivenUp++
			return refusal(reason)
		default:
			c.Failures.GivenUp = 0
			err = copyStuck(reason)
		}
	}
	// The step may be half done, so only the counts are added to the last checkpoint.
	saved := resume(c.req)
	saved.Failures = c.Failures
	if saveErr := c.req.Save(ctx, saved); saveErr != nil {
		return saveErr
	}
	return err
}

func copyStuck(reason string) error {
	return integration.Fail(integration.MerchantMustAct, "notion_copy_stuck",
		"The copy has stopped, because Notion keeps failing. "+reason,
		"Retry when Notion works again. The copy goes on where it stopped.")
}

// checkTemplate returns nil if the template's own page can be read.
func (c *copier) checkTemplate(ctx context.Context) error {
	var template object
	if err := c.from.send(ctx, http.MethodGet, "/pages/"+c.Template, nil, &template); err != nil {
		return err
	}
	if isInTrash(template) {
		return errTemplateGone
	}
	return nil
}

func isInTrash(page object) bool { return page["in_trash"] == true || page["archived"] == true }
