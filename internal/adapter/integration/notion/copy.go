package notion

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// grantTimeBudget is how long one call of Grant keeps starting new steps.
const grantTimeBudget = 8 * time.Second

// The caps on one copy. What lies beyond them is left out and named.
const (
	// maxPages counts pages, rows and databases.
	maxPages  = 5000
	maxBlocks = 100_000
	// maxDepth counts both pages and blocks, from the template's page down.
	maxDepth = 50
)

type copier struct {
	receipt
	req      *integration.AccessRequest
	from, to client
	// title names the page or database that the current step works on.
	title string
	// relinking is set for the steps that run after every page has been made.
	relinking bool
	// read holds the page of a list that the last step worked on.
	readKey string
	read    page
	// sources caches data sources of both workspaces by their id.
	sources map[string]object
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, req *integration.AccessRequest) (integration.Result, error) {
	c := &copier{
		receipt: resume(req),
		req:     req,
		from:    p.asMerchant(req.Connection),
		to:      p.asCustomer(req),
		sources: map[string]object{},
	}
	c.from.review = c.reviewFailure
	c.to.review = c.reviewFailure
	for stop := time.Now().Add(grantTimeBudget); len(c.Tasks) > 0; {
		if req.Account.Token.Access == "" {
			return integration.Result{}, integration.ErrConsentNeeded
		}
		if time.Now().After(stop) {
			return integration.Result{}, integration.ErrUnfinished
		}
		if err := c.advance(ctx); err != nil {
			return integration.Result{}, err
		}
	}
	return integration.Result{Presence: domain.PresenceIn, URL: c.URL}, req.SaveToken(ctx, oauthclient.Token{})
}

// advance runs one step of the first task, and saves the checkpoint.
func (c *copier) advance(ctx context.Context) error {
	t := c.Tasks[0]
	c.title = t.Title
	c.relinking = slices.Contains(phases, t.Kind)
	done, err := c.step(ctx, &t)
	if isRefusal(err) && t.From != c.Template {
		c.splitOrLose(t, err)
		done = true
	} else if err != nil {
		return err
	}
	c.Tasks[0] = t
	c.Writing = false
	c.Failures.Count = 0
	c.Failures.Files = nil
	if done {
		c.Tasks = c.Tasks[1:]
	}
	if len(c.Tasks) == 0 {
		c.startNextPhase()
	}
	return c.req.Save(ctx, c.receipt)
}

// splitOrLose ends a task that Notion refused. One with several parts is tried again part by part.
func (c *copier) splitOrLose(t task, err error) {
	switch len(t.Parts) {
	case 0:
		c.loseTo(err, "a part that could not be read or written")
	case 1:
		c.loseTo(err, quote(t.Parts[0]))
	default:
		c.doNext(t.split()...)
	}
}

// step makes at most one write that cannot be repeated, and reports whether the task is done.
func (c *copier) step(ctx context.Context, t *task) (done bool, err error) {
	switch t.Kind {
	case taskRoot:
		return c.copyRoot(ctx, t)
	case taskBlocks:
		return c.copyBlocks(ctx, t)
	case taskColumns:
		return true, c.planColumns(ctx, *t)
	case taskPairs:
		return true, c.planPairs(ctx, *t)
	case taskHoist:
		return c.hoist(ctx, t)
	case taskArtwork:
		return true, c.copyArtwork(ctx, *t)
	case taskSources:
		return c.copySource(ctx, t)
	case taskProperties:
		return c.copyProperties(ctx, t)
	case taskRows:
		return c.copyRow(ctx, t)
	case taskRelation:
		return true, c.copyRelation(ctx, *t)
	case taskComputed:
		return true, c.copyComputed(ctx, *t)
	case taskValues:
		return true, c.copyValues(ctx, *t)
	case taskViews:
		return true, c.planViews(ctx, *t)
	case taskView:
		return c.copyView(ctx, t)
	case taskTidy:
		return true, c.tidyViews(ctx, *t)
	case taskDescription:
		return true, c.relinkDescription(ctx, *t)
	case taskRelink:
		return true, c.relink(ctx, *t)
	}
	return false, fmt.Errorf("the checkpoint has a task of the unknown kind %q", t.Kind)
}

// writeOnce makes a write, unless an earlier attempt already did. find returns
// what that attempt created, or nothing.
func (c *copier) writeOnce(ctx context.Context, find, write func() ([]object, error)) ([]object, error) {
	if c.Writing {
		made, err := c.findEarlierWrite(find)
		if err != nil {
			return made, err
		}
		if len(made) > 0 {
			return made, nil
		}
	}
	c.Writing = true
	if err := c.req.Save(ctx, c.receipt); err != nil {
		return nil, err
	}
	givenUp := c.Failures.GivenUp
	made, writeErr := write()
	if c.Failures.GivenUp <= givenUp {
		return made, writeErr
	}
	// The last attempt may have been carried out, and only its answer lost.
	made, err := c.findEarlierWrite(find)
	if err != nil {
		return nil, err
	}
	if len(made) > 0 {
		return made, nil
	}
	return nil, writeErr
}

// findEarlierWrite stops the copy if find is given up. Going on could write the same part twice.
func (c *copier) findEarlierWrite(find func() ([]object, error)) ([]object, error) {
	givenUp := c.Failures.GivenUp
	made, err := find()
	if isRefusal(err) && c.Failures.GivenUp > givenUp {
		return nil, copyStuck(reasonOf(err))
	}
	return made, err
}

// createOnce is [copier.writeOnce] for a page, database, data source or view. What an earlier
// attempt created is the candidate that is not yet recorded as a copy of anything.
func (c *copier) createOnce(
	ctx context.Context, source, path string, body object, candidates func() ([]object, error),
) (object, error) {
	made, err := c.writeOnce(ctx, func() ([]object, error) {
		found, err := candidates()
		return c.unrecorded(found), err
	}, func() ([]object, error) {
		made, err := c.to.create(ctx, path, body)
		return []object{made}, err
	})
	if err != nil {
		return nil, err
	}
	c.Copies[source] = made[0].text("id")
	return made[0], nil
}

// unrecorded returns those of the customer's objects that are not known as a copy.
func (c *copier) unrecorded(found []object) []object {
	known := map[string]bool{}
	for _, id := range c.Copies {
		known[id] = true
	}
	return slices.DeleteFunc(found, func(obj object) bool { return known[obj.text("id")] })
}

// next returns the unread rest of a task's list, and nothing at its end.
func (c *copier) next(ctx context.Context, t *task, list lister) ([]object, error) {
	for {
		if key := t.From + t.Cursor; key != c.readKey {
			found, err := list(ctx, t.From, t.Cursor)
			if err != nil {
				return nil, err
			}
			c.readKey = key
			c.read = found
		}
		if t.Skip < len(c.read.Results) || c.read.Next == "" {
			return c.read.Results[min(t.Skip, len(c.read.Results)):], nil
		}
		t.Cursor = c.read.Next
		t.Skip = 0
	}
}
