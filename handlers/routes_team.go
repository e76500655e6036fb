package handlers

import (
	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
)

// teamRoutes is the pages for running a business: its people, its brand, test mode and bulk actions.
func teamRoutes(s *web.Services) []Route {
	h, p := dashboard.Handler{Services: s}, portal.Handler{Services: s}
	return []Route{
		route(get, "/dashboard/join", Stranger, h.JoinPage),
		route(post, "/dashboard/join", Stranger, h.Join),
		route(get, "/dashboard/forgot-password", Stranger, h.ForgotPasswordPage),
		route(post, "/dashboard/forgot-password", Stranger, h.RequestReset),
		route(get, "/dashboard/reset-password", Stranger, h.ResetPasswordPage),
		route(post, "/dashboard/reset-password", Stranger, h.ResetPassword),
		route(post, "/dashboard/account/password", Member, h.ChangePassword),

		route(get, "/dashboard/businesses", Member, h.Businesses),
		route(post, "/dashboard/businesses", Member, h.AddBusiness),
		route(post, "/dashboard/businesses/:live_id/open", Member, h.OpenBusiness),

		route(get, "/dashboard/team", Member, h.Team),
		route(post, "/dashboard/team/invitations", Member, h.InviteTeammate),
		route(post, "/dashboard/team/invitations/:invitation_id/delete", Member, h.WithdrawInvitation),
		route(post, "/dashboard/team/members/:user_id/role", Member, h.SetRole),
		route(post, "/dashboard/team/members/:user_id/delete", Member, h.RemoveTeammate),
		route(get, "/dashboard/audit-log", Member, h.AuditLog),

		route(post, "/dashboard/settings/brand", Member, h.SetBrand),
		route(post, "/dashboard/settings/logo", Member, h.SetLogo),
		route(post, "/dashboard/settings/logo/delete", Member, h.RemoveLogo),
		route(get, "/portal/:business_id/brand.css", Anyone, p.BrandStyles),
		route(get, "/portal/:business_id/logo", Anyone, p.Logo),

		route(post, "/dashboard/mode", Member, h.SwitchMode),
		route(get, "/dashboard/test", Member, h.TestPanel),
		route(post, "/dashboard/test", Member, h.PlayPurchase),
		route(post, "/dashboard/test/samples", Member, h.AddSamples),
		route(get, "/dashboard/test/:purchase_id", Member, h.TestPurchase),
		route(post, "/dashboard/test/:purchase_id", Member, h.PlayScene),
		route(get, "/dashboard/test/:purchase_id/email", Member, h.TestMail),
		route(post, "/dashboard/test/:purchase_id/portal", Member, h.OpenTestPortal),

		route(post, "/dashboard/products/:product_id/apply", Member, h.CountProductHolders),
		route(get, "/dashboard/bulk", Member, h.BulkActions),
		route(post, "/dashboard/bulk", Member, h.CountSelection),
		route(get, "/dashboard/bulk/:bulk_id", Member, h.BulkAction),
		route(post, "/dashboard/bulk/:bulk_id/start", Member, h.StartBulk),
		route(post, "/dashboard/bulk/:bulk_id/stop", Member, h.StopBulk),
	}
}
