-- name: LockBusiness :exec
SELECT 1 FROM businesses WHERE id = $1 FOR NO KEY UPDATE;

-- name: SetBrand :exec
UPDATE businesses SET name = $2, support_email = $3, brand_colour = $4 WHERE live_id = $1;

-- name: SetLogoVersion :exec
UPDATE businesses SET logo_version = $2 WHERE live_id = $1;

-- name: SaveLogo :exec
INSERT INTO logos (business_id, content_type, content) VALUES ($1, $2, $3)
ON CONFLICT (business_id) DO UPDATE SET content_type = excluded.content_type, content = excluded.content;

-- name: GetLogo :one
SELECT content_type, content FROM logos WHERE business_id = $1;

-- name: DeleteLogo :exec
DELETE FROM logos WHERE business_id = $1;

-- name: ListUserBusinesses :many
SELECT sqlc.embed(businesses), memberships.role
FROM memberships JOIN businesses ON businesses.id = memberships.business_id
WHERE memberships.user_id = $1 ORDER BY businesses.id;

-- name: PointLogin :one
-- Finds nothing unless the login's user belongs to the business.
UPDATE logins SET business_id = b.id
FROM businesses b JOIN memberships m ON m.business_id = b.live_id
WHERE logins.id = $1 AND b.live_id = $2 AND b.mode = $3 AND m.user_id = logins.user_id
RETURNING logins.id;

-- name: ListTeam :many
SELECT users.id AS user_id, users.email, memberships.role
FROM memberships JOIN users ON users.id = memberships.user_id
WHERE memberships.business_id = $1 ORDER BY users.id;

-- name: SetRole :exec
UPDATE memberships SET role = $3 WHERE business_id = $1 AND user_id = $2;

-- name: DeleteMembership :exec
DELETE FROM memberships WHERE business_id = $1 AND user_id = $2;

-- name: DeleteBusinessLogins :exec
DELETE FROM logins WHERE user_id = $1 AND business_id IN (SELECT b.id FROM businesses b WHERE b.live_id = $2);

-- name: LockUser :one
SELECT * FROM users WHERE email_key = $1 FOR UPDATE;

-- name: DeleteUserWithoutBusiness :exec
DELETE FROM users WHERE id = $1 AND NOT EXISTS (SELECT FROM memberships WHERE user_id = $1);

-- name: SaveInvitation :exec
-- Inviting an address again ends its earlier link.
INSERT INTO invitations (id, business_id, email, email_key, role, invited_by, created_at, expires_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
ON CONFLICT (business_id, email_key) DO UPDATE SET
    id = excluded.id, email = excluded.email, role = excluded.role, invited_by = excluded.invited_by,
    created_at = excluded.created_at, expires_at = excluded.expires_at;

-- name: GetInvitation :one
SELECT * FROM invitations WHERE id = $1 AND expires_at > $2;

-- name: ListInvitations :many
SELECT * FROM invitations WHERE business_id = $1 AND expires_at > $2 ORDER BY id;

-- name: DeleteInvitation :one
DELETE FROM invitations WHERE business_id = $1 AND id = $2 RETURNING *;

-- name: DeleteInvitationsBy :exec
DELETE FROM invitations WHERE business_id = $1 AND invited_by = $2;

-- name: PruneInvitations :exec
DELETE FROM invitations WHERE expires_at < $1;

-- name: InsertPasswordReset :exec
INSERT INTO password_resets (id, email_key, closed, created_at, expires_at) VALUES ($1, $2, $3, $4, $5);

-- name: CountPasswordResets :one
SELECT count(*) FROM password_resets WHERE email_key = $1 AND expires_at > $2;

-- name: GetPasswordReset :one
SELECT sqlc.embed(users), password_resets.expires_at
FROM password_resets JOIN users ON users.email_key = password_resets.email_key
WHERE password_resets.id = $1 AND NOT closed AND password_resets.expires_at > $2;

-- name: ClosePasswordResets :exec
UPDATE password_resets SET closed = true WHERE email_key = $1;

-- name: PrunePasswordResets :exec
DELETE FROM password_resets WHERE expires_at < $1;

-- name: SetPassword :exec
UPDATE users SET password_hash = $2 WHERE id = $1;

-- name: DeleteOtherLogins :exec
DELETE FROM logins WHERE user_id = $1 AND id <> $2;

-- name: InsertAuditEntry :exec
INSERT INTO audit_entries (id, business_id, mode, actor_kind, actor_id, actor_name, action, subjects, address, request_id, at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11);

-- name: PruneAuditEntries :exec
DELETE FROM audit_entries WHERE at < $1;
