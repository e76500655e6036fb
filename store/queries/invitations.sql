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
