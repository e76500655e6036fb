-- name: ListTeam :many
SELECT users.id AS user_id, users.email, memberships.role
FROM memberships JOIN users ON users.id = memberships.user_id
WHERE memberships.business_id = $1 ORDER BY users.id;

-- name: SetRole :exec
UPDATE memberships SET role = $3 WHERE business_id = $1 AND user_id = $2;

-- name: DeleteMembership :exec
DELETE FROM memberships WHERE business_id = $1 AND user_id = $2;

-- name: InsertMembership :exec
INSERT INTO memberships (user_id, business_id, role) VALUES ($1, $2, $3);

-- name: GetFirstMembership :one
SELECT business_id FROM memberships WHERE user_id = $1 ORDER BY business_id LIMIT 1;

-- name: ListOwnerEmails :many
SELECT u.email FROM users u JOIN memberships m ON m.user_id = u.id
WHERE m.business_id = $1 AND m.role = 'owner' ORDER BY u.id;
