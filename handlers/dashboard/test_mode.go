package dashboard

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/testmode"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/email"
	"github.com/grantline/grantline/views/ui"
)

const testPath = root + "/test"

// TestPanel shows the form that simulates a purchase, and lists earlier test purchases.
func (h Handler) TestPanel(c echo.Context) error {
	if member(c).Business.Mode != domain.ModeTest {
		return h.render(c, http.StatusOK, "Test purchases", views.TestPanelWhenLive())
	}
	return h.renderTestPanel(c, ui.NewForm("email", member(c).User.Email))
}

func (h Handler) renderTestPanel(c echo.Context, form *ui.Form) error {
	ctx := c.Request().Context()
	purchases, paging, err := web.ListPage(c.Request().URL, 10,
		func(p store.Page) ([]domain.Purchase, error) {
			return h.DB.ListSubmittedPurchases(ctx, businessID(c), p)
		},
		func(purchase domain.Purchase) string { return purchase.ID })
	if err != nil {
		return err
	}
	sales, salesErr := h.describeSales(c, purchases...)
	products, productsErr := h.productsOnSale(c)
	if err := errors.Join(salesErr, productsErr); err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Test purchases", views.TestPanel(form, products, sales, paging))
}

func (h Handler) productsOnSale(c echo.Context) (options []ui.Option, err error) {
	products, err := h.DB.ListProducts(c.Request().Context(), businessID(c), store.ProductFilter{}, store.Page{})
	for _, product := range slices.Backward(products) {
		options = append(options, ui.Option{Value: product.ID, Label: product.Name})
	}
	return options, err
}

func (h Handler) describeSales(c echo.Context, purchases ...domain.Purchase) ([]views.TestSale, error) {
	var productIDs, customerIDs []string
	for _, purchase := range purchases {
		customerIDs = append(customerIDs, purchase.CustomerID)
		for _, line := range purchase.Facts.Lines() {
			productIDs = append(productIDs, line.ProductID)
		}
	}
	products, productsErr := h.DB.ProductsWithBundled(c.Request().Context(), businessID(c), productIDs)
	customers, customersErr := h.DB.GetCustomers(c.Request().Context(), businessID(c), customerIDs)
	sales := make([]views.TestSale, len(purchases))
	for i, purchase := range purchases {
		sales[i] = views.TestSale{Purchase: purchase, Standing: purchase.Facts.Standing(h.Now(), 0)}
		for _, line := range purchase.Facts.Lines() {
			sales[i].Products = append(sales[i].Products, products[line.ProductID].Name)
		}
		isBuyer := func(customer domain.Customer) bool { return customer.ID == purchase.CustomerID }
		if at := slices.IndexFunc(customers, isBuyer); at >= 0 {
			sales[i].Customer = customers[at]
		}
	}
	return sales, errors.Join(productsErr, customersErr)
}

// AddSamples creates sample products in an empty test business.
func (h Handler) AddSamples(c echo.Context) error {
	err := h.TestMode.AddSamples(c.Request().Context(), caller(c))
	return h.finish(c, err, testPath, "The sample products are ready to buy.")
}

// PlayPurchase simulates a purchase in test mode.
func (h Handler) PlayPurchase(c echo.Context) error {
	ctx := c.Request().Context()
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	id, err := h.TestMode.Buy(
		ctx, caller(c), domain.PurchaseKind(form.Get("kind")), form.Text("product_id"), form.Text("email"),
	)
	if form.Rejects(err) {
		return h.renderTestPanel(c, form)
	}
	web.Audit(c).About(id)
	return h.finish(c, err, testPath+"/"+id, "The purchase is played.")
}

func (h Handler) testPurchase(c echo.Context) (domain.Purchase, error) {
	purchases, err := h.DB.GetPurchases(c.Request().Context(), businessID(c), []string{c.Param("purchase_id")})
	switch {
	case err != nil:
		return domain.Purchase{}, err
	case len(purchases) == 0:
		return domain.Purchase{}, domain.NotFound("purchase")
	case member(c).Business.Mode != domain.ModeTest:
		return domain.Purchase{}, testmode.ErrLive
	default:
		return purchases[0], nil
	}
}

// testGrantsShown is the most grants that a test purchase's page lists. Its customer's page leads to the rest.
const testGrantsShown = 200

// TestPurchase shows what the buyer has, and what can happen next.
func (h Handler) TestPurchase(c echo.Context) error {
	purchase, err := h.testPurchase(c)
	if err != nil {
		return err
	}
	ctx := c.Request().Context()
	sales, salesErr := h.describeSales(c, purchase)
	products, productsErr := h.productsOnSale(c)
	ids, grantsErr := h.DB.ListLeadingGrantIDs(ctx, []string{purchase.ID}, businessID(c), testGrantsShown)
	mails, mailsErr := h.DB.ListPurchaseMails(ctx, businessID(c), purchase.ID)
	if err := errors.Join(salesErr, productsErr, grantsErr, mailsErr); err != nil {
		return err
	}
	page := views.TestPurchasePage{
		TestSale:  sales[0],
		Scenes:    purchase.NextTestEvents(h.Now()),
		Mails:     mails,
		OutboxDir: h.OutboxDir,
		GraceDays: member(c).Business.GraceDays,
		OtherPlans: slices.DeleteFunc(products, func(o ui.Option) bool {
			return slices.ContainsFunc(purchase.Facts.Lines(), func(line domain.Line) bool {
				return line.ProductID == o.Value
			})
		}),
	}
	page.Holdings, err = h.Holdings.GetAll(ctx, businessID(c), ids)
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Test purchase", views.TestPurchase(page))
}

// SendTestEvent simulates an event of a test purchase, such as a refund.
func (h Handler) SendTestEvent(c echo.Context) error {
	purchase, err := h.testPurchase(c)
	if err != nil {
		return err
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	eventType := domain.TestEventType(form.Get("scene"))
	web.Audit(c).About(string(eventType))
	err = h.TestMode.SendEvent(c.Request().Context(), caller(c), purchase, eventType, form.Text("product_id"))
	return h.finish(c, err, testPath+"/"+purchase.ID, views.Played(eventType))
}

// mailPolicy lets an e-mail have the inline styles that mail programs need, and still no script.
const mailPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self'; " +
	"form-action 'none'; base-uri 'none'; frame-ancestors 'none'"

// TestMail shows one of a purchase's delivery e-mails, written from its grants as they are now.
func (h Handler) TestMail(c echo.Context) error {
	purchase, err := h.testPurchase(c)
	if err != nil {
		return err
	}
	ctx := c.Request().Context()
	business := member(c).Business
	mail, err := h.DB.GetMail(ctx, business.ID, web.Param(c.Request().URL, "id"))
	if err != nil {
		return store.OrNotFound(err, "e-mail")
	}
	_, grants, err := h.Holdings.ForMail(ctx, mail)
	if err == nil && len(grants) == 0 {
		err = domain.Refuse(
			domain.KindGone, "All that this e-mail delivered has been revoked, and its text is not kept.",
		)
	}
	if err != nil {
		return h.finish(c, err, testPath+"/"+purchase.ID, "")
	}
	rotated, err := h.Holdings.KeyRotations(ctx, business.ID, mail.PurchaseID)
	if err != nil {
		return err
	}
	var html strings.Builder
	templates := email.Templates{Links: h.Links, Integrations: h.Integrations}
	if err := templates.Delivery(business, grants, rotated).WriteHTML(ctx, &html); err != nil {
		return err
	}
	c.Response().Header().Set(echo.HeaderContentSecurityPolicy, mailPolicy)
	c.Response().Header().Set(echo.HeaderReferrerPolicy, "same-origin")
	return c.HTML(http.StatusOK, html.String())
}

// OpenTestPortal leads into the portal as the buyer of a test purchase.
func (h Handler) OpenTestPortal(c echo.Context) error {
	ctx := c.Request().Context()
	purchase, err := h.testPurchase(c)
	if err != nil {
		return err
	}
	link, err := h.Customers.Invite(ctx, caller(c), purchase.CustomerID, h.Links.Base+testPath+"/"+purchase.ID, false)
	if err != nil {
		return err
	}
	return web.Redirect(c, strings.TrimPrefix(link, h.Links.Base))
}
