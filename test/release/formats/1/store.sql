alter table handrail.migrations disable trigger user;
insert into handrail.migrations (id, checksum, applied_at) overriding system value values
  ('application/001-articles.sql', '4ff74ef553dd8739ad5a9a3c2922d8eaf83d1edfc16f0c4ba731d2a38c591a9e', '2026-12-21 04:28:37.115586+00'),
  ('application/002-orders.sql', '6ed2a6008d239c1b7b67f69e064c1ad3a113db4381612f99a7c0c77d3254a504', '2026-12-21 04:28:37.115586+00'),
  ('handrail/001-sessions.sql', '9ed4438cd610f6e7804efea98c7e863c20e7ff97571a010c7e18dd791ae3850d', '2026-12-21 04:28:37.115586+00'),
  ('handrail/002-users.sql', 'a2a820320f8109a1f46353d275758bfb90f998d4077e8c1ecb13f47c5b8ffc95', '2026-12-21 04:28:37.115586+00'),
  ('handrail/003-runs.sql', '30b9aef8e8612e8f1646445a6e9f14c28751892a4d49a657c7638411c83ad668', '2026-12-21 04:28:37.115586+00'),
  ('handrail/004-uploads.sql', 'bc3dfd06dc6ac1606407e1c81e3107828691fc7404bd6af142fc9ed88a963fcc', '2026-12-21 04:28:37.115586+00'),
  ('handrail/005-data.sql', '17880594fcb042c260a1d237b5897dec37c8a874261e96a129b1837e37917bd3', '2026-12-21 04:28:37.115586+00'),
  ('handrail/006-cycle.sql', 'c9a1a13e3e0d1c0e9569856600e48f1cf611d72764ce69ac3d48236125918c77', '2026-12-21 04:28:37.115586+00');
alter table handrail.migrations enable trigger user;

alter table handrail.sessions disable trigger user;
insert into handrail.sessions (id, visitor, user_id, data, ended, seen_at, expires_at) overriding system value values
  ('mkfa3bt3.M6HcvK2Z8ZWF7Lkcrf-2TA', 'mkfa3bt3.QOafKi7QYMLKbCpBX8qpzl', NULL, '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:00.963+00', '2026-01-15 22:00:00.963+00'),
  ('mkfa3bw7.fIWe6vlNZH-icTvnq46B3Q', 'mkfa3bw7.Mi3O8MY9YtADEM9h1_77nV', NULL, '{}', 'true', '2026-01-15 10:00:01.048+00', '2026-01-15 22:00:01.048+00'),
  ('mkfa3c9z.AOr7lsnKENwuv3hTs0KQkQ', 'mkfa3bw7.Mi3O8MY9YtADEM9h1_77nV', '2', '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:01.595+00', '2026-01-15 22:00:01.048+00'),
  ('mkfa3cem.XHDjfA-LC-HszdYk7Mwghg', 'mkfa3cem.TSAEKj2m3An6M44gYG_EvX', NULL, '{}', 'true', '2026-01-15 10:00:01.696+00', '2026-01-15 22:00:01.696+00'),
  ('mkfa3cfa.i1IFSVnSofDD_ms7Arzs5g', 'mkfa3cem.TSAEKj2m3An6M44gYG_EvX', '2', '{}', 'true', '2026-01-15 10:00:01.696+00', '2026-01-15 22:00:01.696+00'),
  ('mkfa3ckz.Ca3lMKASUtdcaWI3EAfMRg', 'mkfa3ckz.2iRhIVz1SxnXaYXSsEM8Aw', NULL, '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:01.926+00', '2026-01-15 22:00:01.926+00'),
  ('mkfa3cmg.6I_AabHaBx2IqzOJ-s-A9Q', 'mkfa3cmg.EMJv-Ar8CI9R367GAteJhg', NULL, '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:01.976+00', '2026-01-15 22:00:01.976+00'),
  ('mkfa3coo.98g3bHAojVx7FWQ-ZQSgLw', 'mkfa3coo.dc0nnQyC1qDn1A7Mj8pj4J', NULL, '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:02.051+00', '2026-01-15 22:00:02.051+00'),
  ('mkfa3cqv.MHW8hGSSa5jzbalNcHXylA', 'mkfa3cqv.I04MaGNXcRCxjaliTMe9LM', NULL, '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:02.135+00', '2026-01-15 22:00:02.135+00'),
  ('mkfa3cyn.JLmgTyWoSI6wAunc21LhdA', 'mkfa3cyn.JR1zKI8eILrgFa0-FPaWQS', NULL, '{"cart":[{"id":1,"code":"BUY","name":"Article BUY","quantity":2}]}', 'false', '2026-01-15 10:00:02.414+00', '2026-01-15 22:00:02.414+00'),
  ('mkfa3d2n.jbXmkvTMMpxH8L7CVoX-mg', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', NULL, '{"cart":[]}', 'false', '2026-01-15 10:00:02.646+00', '2026-01-15 22:00:02.552+00'),
  ('mkfa3d6q.N_8FM-M9xQJr3_p6hRuiuQ', 'mkfa3d6q.MnTdwRgKcm6XP4hD1lzyHu', NULL, '{}', 'true', '2026-01-15 10:00:02.696+00', '2026-01-15 22:00:02.696+00'),
  ('mkfa3dkw.M-TOIhEZbHYR51AW5AVvsQ', 'mkfa3d6q.MnTdwRgKcm6XP4hD1lzyHu', '1', '{}', 'false', '2026-01-15 10:00:02.696+00', '2026-01-15 22:00:02.696+00'),
  ('mkfa3do6.uzSJokbtIb01fTVpsSnJKg', 'mkfa3do6.F3wxsKnUvvZjnt--wMjk5_', NULL, '{}', 'true', '2026-01-15 10:00:03.327+00', '2026-01-15 22:00:03.327+00'),
  ('mkfa3doo.luR7jlM3HxOAFJqsVoEx_Q', 'mkfa3do6.F3wxsKnUvvZjnt--wMjk5_', '1', '{}', 'false', '2026-01-15 10:00:03.327+00', '2026-01-15 22:00:03.327+00'),
  ('mkfa3dq9.94NaIowZvd1ir5Cpxh-dPg', 'mkfa3dq9.EKCa3gtY9EikhKuVnYyzti', NULL, '{}', 'true', '2026-01-15 10:00:03.398+00', '2026-01-15 22:00:03.398+00'),
  ('mkfa3dqi.c8cEPxxD_ndcxXdc8XFriA', 'mkfa3dq9.EKCa3gtY9EikhKuVnYyzti', '1', '{}', 'false', '2026-01-15 10:00:03.398+00', '2026-01-15 22:00:03.398+00'),
  ('mkfa3dsc.VtB83byfqrTjYW1-jVZLWA', 'mkfa3dsc.m2oPR425-Z-d2IlaUpNI4X', NULL, '{}', 'true', '2026-01-15 10:00:03.472+00', '2026-01-15 22:00:03.472+00'),
  ('mkfa3dsk.orW9GR7_VHH7HpckOdRkmw', 'mkfa3dsc.m2oPR425-Z-d2IlaUpNI4X', '1', '{}', 'false', '2026-01-15 10:00:03.472+00', '2026-01-15 22:00:03.472+00'),
  ('mkfa3e0j.JsQq2EieOS8JygVEa7jG4A', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', NULL, '{}', 'true', '2026-01-15 10:00:03.768+00', '2026-01-15 22:00:03.768+00'),
  ('mkfa3e2b.APfV8S2yCrL7CZYUb_l3cQ', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', '1', '{}', 'false', '2026-01-15 10:00:03.768+00', '2026-01-15 22:00:03.768+00'),
  ('mkfa3e7u.CFjPD73o9Ofct4Yxn6uDiw', 'mkfa3e7u.ffUoZygCy-KD4mbVCHTu7F', NULL, '{}', 'true', '2026-01-15 10:00:04.035+00', '2026-01-15 22:00:04.035+00'),
  ('mkfa3e8m.6p7kASW3gLEpnLB7wPogYg', 'mkfa3e7u.ffUoZygCy-KD4mbVCHTu7F', '1', '{}', 'false', '2026-01-15 10:00:04.035+00', '2026-01-15 22:00:04.035+00'),
  ('mkfa3eb1.XV-AYE_ZTQyAI6uq_d8Cjw', 'mkfa3eb1.nrWF39RV07nbasrlVHVzB2', NULL, '{}', 'true', '2026-01-15 10:00:04.146+00', '2026-01-15 22:00:04.146+00'),
  ('mkfa3eba.Or0trFkuSt8dPAEDxbD_JQ', 'mkfa3eb1.nrWF39RV07nbasrlVHVzB2', '1', '{}', 'false', '2026-01-15 10:00:04.146+00', '2026-01-15 22:00:04.146+00'),
  ('mkfa3eex.qYT1JpDegK3kFDzzMD081Q', 'mkfa3eex.zDYGx6MAl8vsIBgxgwg2bP', NULL, '{}', 'true', '2026-01-15 10:00:04.286+00', '2026-01-15 22:00:04.286+00'),
  ('mkfa3efc.M_9E15FJaI849Arhkv9WgA', 'mkfa3eex.zDYGx6MAl8vsIBgxgwg2bP', '1', '{}', 'false', '2026-01-15 10:00:04.286+00', '2026-01-15 22:00:04.286+00');
alter table handrail.sessions enable trigger user;

alter table handrail.submissions disable trigger user;
insert into handrail.submissions (id, visitor, result, unread, expires_at) overriding system value values
  ('t8xeg0n0qWiH_lFMBEptPS', 'mkfa3bt3.QOafKi7QYMLKbCpBX8qpzl', '{"location":"/shop?action=cart&_after=t8xeg0n0qWiH_lFMBEptPS","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:00+00'),
  ('t8xeg1Uuqqd0wDgTs36ZwJ', 'mkfa3cem.TSAEKj2m3An6M44gYG_EvX', '{"location":"/shop","notices":[],"renewedSession":"mkfa3cfa.i1IFSVnSofDD_ms7Arzs5g"}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1Y4HvANyubfoiGCNy', 'mkfa3cem.TSAEKj2m3An6M44gYG_EvX', '{"location":"/account","notices":[{"kind":"success","key":"handrail.auth.signed-out"}],"signedOut":true}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1gh7rmV0mvy3AKgHV', 'mkfa3ckz.2iRhIVz1SxnXaYXSsEM8Aw', '{"location":"/shop?action=cart&_after=t8xeg1gh7rmV0mvy3AKgHV","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:01+00'),
  ('t8xeg1ihYbxq62ABCprfJL', 'mkfa3bw7.Mi3O8MY9YtADEM9h1_77nV', '{"location":"/shop?action=cart&_after=t8xeg1ihYbxq62ABCprfJL","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:01+00'),
  ('t8xeg1oB2sSDS9oYPtS7_b', 'mkfa3bw7.Mi3O8MY9YtADEM9h1_77nV', '{"location":"/account?action=preferences&_after=t8xeg1oB2sSDS9oYPtS7_b","page":{"flow":"account","state":"preferences","params":{}},"notices":[{"kind":"toast","key":"handrail.auth.theme-saved"}]}', '0', '2026-01-15 22:00:01+00'),
  ('t8xeg1pS1MHSefpoYsRGjC', 'mkfa3bw7.Mi3O8MY9YtADEM9h1_77nV', '{"location":"/shop","notices":[],"renewedSession":"mkfa3c9z.AOr7lsnKENwuv3hTs0KQkQ"}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1pftJRIwkKtSSDY_h', 'mkfa3cmg.EMJv-Ar8CI9R367GAteJhg', '{"location":"/shop?action=cart&_after=t8xeg1pftJRIwkKtSSDY_h","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:01+00'),
  ('t8xeg25fyvV_hO8c1ebtaU', 'mkfa3coo.dc0nnQyC1qDn1A7Mj8pj4J', '{"location":"/checkout?_run=t8xeg2EQJyWvYaCUd-wY5d&_state=method","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg28lUwwFGz1WI0UkUK', 'mkfa3cyn.JR1zKI8eILrgFa0-FPaWQS', '{"location":"/checkout?_run=t8xeg2aWTnix09oux4nXlJ&_state=review","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2A9bO2dxkp8TE7n2t', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', '{"location":"/shop?action=cart&_after=t8xeg2A9bO2dxkp8TE7n2t","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:02+00'),
  ('t8xeg2CpFqil3Yorfs9HGa', 'mkfa3coo.dc0nnQyC1qDn1A7Mj8pj4J', '{"location":"/checkout?_run=t8xeg2EQJyWvYaCUd-wY5d&_state=address/address","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2H35BreSPbChzQQSv', 'mkfa3cqv.I04MaGNXcRCxjaliTMe9LM', '{"location":"/checkout?_run=t8xeg2tRGWCfz3zxKKUaxm&_state=method","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2HGwhFoAAGt3bG46U', 'mkfa3cyn.JR1zKI8eILrgFa0-FPaWQS', '{"location":"/checkout?_run=t8xeg2aWTnix09oux4nXlJ&_state=address/address","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2HK_L3e1-c60Kiywj', 'mkfa3cyn.JR1zKI8eILrgFa0-FPaWQS', '{"location":"/shop?action=cart&_after=t8xeg2HK_L3e1-c60Kiywj","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:02+00'),
  ('t8xeg2OaIOuxc5o-EjP0aA', 'mkfa3cqv.I04MaGNXcRCxjaliTMe9LM', '{"location":"/checkout?_run=t8xeg2tRGWCfz3zxKKUaxm&_state=address/address","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2PXccv-azjgKQQqoa', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', '{"location":"/checkout?_run=t8xeg2Qtz-__6L05KcwAa-&_state=receipt","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2QOIg9fHRr0uECSTe', 'mkfa3cmg.EMJv-Ar8CI9R367GAteJhg', '{"location":"/checkout?_run=t8xeg2wsi6VdsBEKxVdJ0z&_state=method","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2QT_sviPgZIU_N3VH', 'mkfa3cyn.JR1zKI8eILrgFa0-FPaWQS', '{"location":"/checkout?_run=t8xeg2aWTnix09oux4nXlJ&_state=method","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2azdCn378nhNiHCDw', 'mkfa3coo.dc0nnQyC1qDn1A7Mj8pj4J', '{"location":"/shop?action=cart&_after=t8xeg2azdCn378nhNiHCDw","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:02+00'),
  ('t8xeg2e5H22VfGFyikbgaW', 'mkfa3d6q.MnTdwRgKcm6XP4hD1lzyHu', '{"location":"/shop","notices":[],"renewedSession":"mkfa3dkw.M-TOIhEZbHYR51AW5AVvsQ"}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2frI5QprucoEphhp5', 'mkfa3cqv.I04MaGNXcRCxjaliTMe9LM', '{"location":"/checkout?_run=t8xeg2tRGWCfz3zxKKUaxm&_state=review","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2mNr_l5nCt5GTK6-m', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', '{"location":"/checkout?_run=t8xeg2Qtz-__6L05KcwAa-&_state=method","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2ms43E2zSZx8wJWMX', 'mkfa3cqv.I04MaGNXcRCxjaliTMe9LM', '{"location":"/shop?action=cart&_after=t8xeg2ms43E2zSZx8wJWMX","page":{"flow":"shop","state":"cart","params":{"code":"BUY","id":1}},"notices":[{"kind":"success","key":"shop.added","values":{"name":"Article BUY","quantity":2}}]}', '0', '2026-01-15 22:00:02+00'),
  ('t8xeg2sa3FanKqJuHEAWKd', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', '{"location":"/checkout?_run=t8xeg2Qtz-__6L05KcwAa-&_state=review","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2vCdyrUU9Je2-Eu_d', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', '{"location":"/checkout?_run=t8xeg2Qtz-__6L05KcwAa-&_state=address/address","notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg3LBitITtds_5B5vhg', 'mkfa3dsc.m2oPR425-Z-d2IlaUpNI4X', '{"location":"/shop","notices":[],"renewedSession":"mkfa3dsk.orW9GR7_VHH7HpckOdRkmw"}', '1', '2026-01-15 22:00:03+00'),
  ('t8xeg3RRQLdEFcGjY0SWXP', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', '{"location":"/shop","notices":[],"renewedSession":"mkfa3e2b.APfV8S2yCrL7CZYUb_l3cQ"}', '1', '2026-01-15 22:00:03+00'),
  ('t8xeg3TN0Cln3hGBvu3LhY', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', '{"location":"/import?_run=t8xeg3_KqHC1Mi-lP4BTs5&_state=preview","notices":[]}', '1', '2026-01-15 22:00:03+00'),
  ('t8xeg3VOJzgv3-7T7Qz7r_', 'mkfa3do6.F3wxsKnUvvZjnt--wMjk5_', '{"location":"/shop","notices":[],"renewedSession":"mkfa3doo.luR7jlM3HxOAFJqsVoEx_Q"}', '1', '2026-01-15 22:00:03+00'),
  ('t8xeg3tPrx410x502grMm2', 'mkfa3dq9.EKCa3gtY9EikhKuVnYyzti', '{"location":"/shop","notices":[],"renewedSession":"mkfa3dqi.c8cEPxxD_ndcxXdc8XFriA"}', '1', '2026-01-15 22:00:03+00'),
  ('t8xeg4Cgx4aYS-_5svcLdk', 'mkfa3eex.zDYGx6MAl8vsIBgxgwg2bP', '{"location":"/account?action=tokens&_after=t8xeg4Cgx4aYS-_5svcLdk","page":{"flow":"account","state":"tokens","params":{"seed":"d1dTDjOOf5FSQ0dOLPAmng"}},"notices":[]}', '1', '2026-01-15 22:00:04+00'),
  ('t8xeg4HumTb_rVVuL8At4E', 'mkfa3e7u.ffUoZygCy-KD4mbVCHTu7F', '{"location":"/shop","notices":[],"renewedSession":"mkfa3e8m.6p7kASW3gLEpnLB7wPogYg"}', '1', '2026-01-15 22:00:04+00'),
  ('t8xeg4MOBOMklVVQ4Gqqup', 'mkfa3eb1.nrWF39RV07nbasrlVHVzB2', '{"location":"/shop","notices":[],"renewedSession":"mkfa3eba.Or0trFkuSt8dPAEDxbD_JQ"}', '1', '2026-01-15 22:00:04+00'),
  ('t8xeg4NBTsfUHSCTPj492W', 'mkfa3e7u.ffUoZygCy-KD4mbVCHTu7F', '{"location":"/sql?_after=t8xeg4NBTsfUHSCTPj492W","page":{"flow":"sql","state":"confirm","params":{"kept":{"id":"8pXtbpzFvHFdv1s_drR3LQ"}}},"notices":[]}', '1', '2026-01-15 22:00:04+00'),
  ('t8xeg4QvMOgsD3vR2msJ19', 'mkfa3eex.zDYGx6MAl8vsIBgxgwg2bP', '{"location":"/shop","notices":[],"renewedSession":"mkfa3efc.M_9E15FJaI849Arhkv9WgA"}', '1', '2026-01-15 22:00:04+00'),
  ('t8xeg4mR26yeGLVHfduSL7', 'mkfa3eb1.nrWF39RV07nbasrlVHVzB2', '{"location":"/categories?_after=t8xeg4mR26yeGLVHfduSL7","page":{"flow":"categories","state":"list","params":{"sort":"name","direction":"asc","page":"1"}},"notices":[{"kind":"success","key":".created","values":{"name":"Once"}}]}', '0', '2026-01-15 22:00:04+00'),
  ('t8xeg4uGUth-zawD3PonnO', 'mkfa3eb1.nrWF39RV07nbasrlVHVzB2', '{"location":"/categories?_after=t8xeg4uGUth-zawD3PonnO","page":{"flow":"categories","state":"list","params":{"sort":"name","direction":"asc","page":"1"}},"notices":[{"kind":"success","key":".created","values":{"name":"Unseen"}}]}', '1', '2026-01-15 22:00:04+00');
alter table handrail.submissions enable trigger user;

alter table handrail.users disable trigger user;
insert into handrail.users (id, login, password_hash, administrator, active, theme, version) overriding system value values
  ('1', 'admin', 'scrypt$32768$8$3$fFacpRmYX4p9oOwgeYSc4Q$64UdOlYRL_M6ann-ez3mzwgd7fAUjc5bQ9jh6aGAvyY', 'true', 'true', 'auto', '1'),
  ('2', 'Clerk', 'scrypt$32768$8$3$TCw4bR_ZgajrgP7rMaV4Jw$DWCNL1DZmAC_8I2fHK1tlPi9jvKj0DT12zEhRFJAnmw', 'false', 'true', 'dark', '1');
alter table handrail.users enable trigger user;

alter table handrail.rights disable trigger user;
insert into handrail.rights (user_id, name) overriding system value values
  ('2', 'articles.view');
alter table handrail.rights enable trigger user;

alter table handrail.runs disable trigger user;
insert into handrail.runs (id, flow, visitor, user_id, resumable, status, saved, state, revision, data, updated_at, expires_at) overriding system value values
  ('t8xeg2EQJyWvYaCUd-wY5d', 'checkout', 'mkfa3coo.dc0nnQyC1qDn1A7Mj8pj4J', NULL, 'true', 'open', 'false', 'address/address', '2', '{"version":1,"path":[{"state":"contact","params":{},"action":"post:contact"},{"state":"method","params":{},"action":"post:method"},{"state":"address/address","params":{}}],"floor":0,"answers":{"contact":{"values":{"name":"Zoé <Exemple>","email":"zoe@example.com"}},"method":{"values":{"method":"deliver"}}},"drafts":{}}', '2026-01-15 10:00:02.103+00', '2026-01-15 22:05:02.086+00'),
  ('t8xeg2Qtz-__6L05KcwAa-', 'checkout', 'mkfa3d2n.RizVi8xfwDTC7oHH8B2Xtv', NULL, 'true', 'finished', 'false', 'receipt', '4', '{"version":1,"path":[{"state":"contact","params":{},"action":"post:contact"},{"state":"method","params":{},"action":"post:method"},{"state":"address/address","params":{},"action":"post:address"},{"state":"review","params":{},"action":"post:place"},{"state":"receipt","params":{"reviewed":"MrHQIL_P8FDO5WUqnSWiEJD9l-EGiU9bh_hSqoR02QM","number":1001,"left":[]}}],"floor":4,"answers":{"contact":{"values":{"name":"Zoé <Exemple>","email":"zoe@example.com"}},"method":{"values":{"method":"deliver"}},"address/address":{"values":{"street":"1 Sample Street","city":"Exampleton","postcode":"EX1"}}},"drafts":{}}', '2026-01-15 10:00:02.646+00', '2026-01-15 22:05:02.59+00'),
  ('t8xeg2aWTnix09oux4nXlJ', 'checkout', 'mkfa3cyn.JR1zKI8eILrgFa0-FPaWQS', NULL, 'true', 'open', 'false', 'review', '3', '{"version":1,"path":[{"state":"contact","params":{},"action":"post:contact"},{"state":"method","params":{},"action":"post:method"},{"state":"address/address","params":{},"action":"post:address"},{"state":"review","params":{}}],"floor":0,"answers":{"contact":{"values":{"name":"Zoé <Exemple>","email":"zoe@example.com"}},"method":{"values":{"method":"deliver"}},"address/address":{"values":{"street":"1 Sample Street","city":"Exampleton","postcode":"EX1"}}},"drafts":{}}', '2026-01-15 10:00:02.496+00', '2026-01-15 22:05:02.452+00'),
  ('t8xeg2tRGWCfz3zxKKUaxm', 'checkout', 'mkfa3cqv.I04MaGNXcRCxjaliTMe9LM', NULL, 'true', 'open', 'false', 'review', '3', '{"version":1,"path":[{"state":"contact","params":{},"action":"post:contact"},{"state":"method","params":{},"action":"post:method"},{"state":"address/address","params":{},"action":"post:address"},{"state":"review","params":{}}],"floor":0,"answers":{"contact":{"values":{"name":"Zoé <Exemple>","email":"zoe@example.com"}},"method":{"values":{"method":"deliver"}},"address/address":{"values":{"street":"1 Sample Street","city":"Exampleton","postcode":"EX1"}}},"drafts":{}}', '2026-01-15 10:00:02.356+00', '2026-01-15 22:05:02.171+00'),
  ('t8xeg2wsi6VdsBEKxVdJ0z', 'checkout', 'mkfa3cmg.EMJv-Ar8CI9R367GAteJhg', NULL, 'true', 'open', 'false', 'method', '1', '{"version":1,"path":[{"state":"contact","params":{},"action":"post:contact"},{"state":"method","params":{}}],"floor":0,"answers":{"contact":{"values":{"name":"Zoé <Exemple>","email":"zoe@example.com"}}},"drafts":{}}', '2026-01-15 10:00:02.015+00', '2026-01-15 22:05:02.015+00'),
  ('t8xeg3_KqHC1Mi-lP4BTs5', 'import', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', NULL, 'false', 'open', 'false', 'preview', '1', '{"version":1,"path":[{"state":"upload","params":{},"action":"post:upload"},{"state":"preview","params":{"file":{"id":"u95NVRb_SQx1NzfKjAT8eA","name":"a.csv","type":"application/octet-stream","size":76},"header":0,"headless":false,"columns":{"code":0,"name":1,"price":2,"stock":3,"category":4},"titles":[["code","IMPORT"],["name","Imported"],["price","3"],["stock","7"],["category","Tea"]],"report":{"id":"_2SiF6f42C30znepeiRPnQ"}}}],"floor":0,"answers":{"upload":{"values":{"file":{"id":"u95NVRb_SQx1NzfKjAT8eA","name":"a.csv","type":"application/octet-stream","size":76}}}},"drafts":{}}', '2026-01-15 10:00:03.906+00', '2026-01-15 22:05:03.906+00');
alter table handrail.runs enable trigger user;

alter table handrail.journal disable trigger user;
insert into handrail.journal (id, flow, run, from_state, action, outcome, to_state, user_id, at) overriding system value values
  ('1', 'checkout', 't8xeg2wsi6VdsBEKxVdJ0z', 'contact', 'post:contact', 'done', 'method', NULL, '2026-01-15 10:00:02.015+00'),
  ('2', 'checkout', 't8xeg2EQJyWvYaCUd-wY5d', 'contact', 'post:contact', 'done', 'method', NULL, '2026-01-15 10:00:02.086+00'),
  ('3', 'checkout', 't8xeg2EQJyWvYaCUd-wY5d', 'method', 'post:method', 'deliver', 'address/address', NULL, '2026-01-15 10:00:02.103+00'),
  ('4', 'checkout', 't8xeg2tRGWCfz3zxKKUaxm', 'contact', 'post:contact', 'done', 'method', NULL, '2026-01-15 10:00:02.171+00'),
  ('5', 'checkout', 't8xeg2tRGWCfz3zxKKUaxm', 'method', 'post:method', 'deliver', 'address/address', NULL, '2026-01-15 10:00:02.209+00'),
  ('6', 'checkout', 't8xeg2tRGWCfz3zxKKUaxm', 'address/address', 'post:address', 'done', 'review', NULL, '2026-01-15 10:00:02.356+00'),
  ('7', 'checkout', 't8xeg2aWTnix09oux4nXlJ', 'contact', 'post:contact', 'done', 'method', NULL, '2026-01-15 10:00:02.452+00'),
  ('8', 'checkout', 't8xeg2aWTnix09oux4nXlJ', 'method', 'post:method', 'deliver', 'address/address', NULL, '2026-01-15 10:00:02.471+00'),
  ('9', 'checkout', 't8xeg2aWTnix09oux4nXlJ', 'address/address', 'post:address', 'done', 'review', NULL, '2026-01-15 10:00:02.496+00'),
  ('10', 'checkout', 't8xeg2Qtz-__6L05KcwAa-', 'contact', 'post:contact', 'done', 'method', NULL, '2026-01-15 10:00:02.59+00'),
  ('11', 'checkout', 't8xeg2Qtz-__6L05KcwAa-', 'method', 'post:method', 'deliver', 'address/address', NULL, '2026-01-15 10:00:02.604+00'),
  ('12', 'checkout', 't8xeg2Qtz-__6L05KcwAa-', 'address/address', 'post:address', 'done', 'review', NULL, '2026-01-15 10:00:02.628+00'),
  ('13', 'checkout', 't8xeg2Qtz-__6L05KcwAa-', 'review', 'post:place', 'placed', 'receipt', NULL, '2026-01-15 10:00:02.646+00');
alter table handrail.journal enable trigger user;

alter table handrail.uploads disable trigger user;
insert into handrail.uploads (id, visitor, run, state, pending, name, type, content, expires_at) overriding system value values
  ('8pXtbpzFvHFdv1s_drR3LQ', 'mkfa3e7u.ffUoZygCy-KD4mbVCHTu7F', NULL, '', 'true', 'kept.json', 'application/json', E'\\x7b227175657279223a227570646174652061727469636c6573207365742073746f636b203d203520776865726520636f6465203d202753514c27222c22726573756c74223a7b226b696e64223a227772697465222c22636f756e74223a312c227461626c6573223a5b7b226e616d65223a2261727469636c6573222c22696e736572746564223a302c2275706461746564223a312c2264656c65746564223a307d2c7b226e616d65223a2273746f636b5f6d6f76656d656e7473222c22696e736572746564223a312c2275706461746564223a302c2264656c65746564223a307d5d2c227472616e73616374696f6e223a22383330227d7d', '2026-01-15 22:00:04+00'),
  ('_2SiF6f42C30znepeiRPnQ', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', 't8xeg3_KqHC1Mi-lP4BTs5', '', 'true', 'kept.json', 'application/json', E'\\x7b2266696e6765727072696e74223a22734e474a7958324d2d5a737a78304b3349554b70647a6d447663333378616867545a76714b45394f547573222c22636f756e7473223a7b226e6577223a312c226368616e676564223a312c22756e6368616e676564223a302c226661756c7479223a307d2c22726f7773223a5b7b226b6579223a22494d504f5254222c226c696e65223a322c22737461747573223a226368616e676564222c2263656c6c73223a5b7b226e616d65223a226e616d65222c2276616c7565223a22496d706f72746564222c22776173223a2241727469636c6520494d504f5254227d2c7b226e616d65223a227072696365222c2276616c7565223a22332e3030222c22776173223a22322e3530227d2c7b226e616d65223a2273746f636b222c2276616c7565223a372c22776173223a3130307d5d7d2c7b226b6579223a224e4557222c226c696e65223a332c22737461747573223a226e6577222c2263656c6c73223a5b7b226e616d65223a226e616d65222c2276616c7565223a224372c3a86d65227d2c7b226e616d65223a2263617465676f7279222c2276616c7565223a2250616e747279227d2c7b226e616d65223a227072696365222c2276616c7565223a22342e3030227d2c7b226e616d65223a2273746f636b222c2276616c7565223a317d5d7d5d2c226661756c7473223a7b22656e223a5b5d2c226672223a5b5d7d2c22706172656e7473223a5b7b226e616d65223a2263617465676f7279222c22636f756e74223a312c226c6162656c73223a5b2250616e747279225d7d5d7d', '2026-01-15 22:00:03+00'),
  ('u95NVRb_SQx1NzfKjAT8eA', 'mkfa3e0j.O07J2FycId-F6weYIfgug_', 't8xeg3_KqHC1Mi-lP4BTs5', 'upload', 'false', 'a.csv', 'application/octet-stream', E'\\x636f64652c6e616d652c70726963652c73746f636b2c63617465676f72790a494d504f52542c496d706f727465642c332c372c5465610a4e45572c4372c3a86d652c342c312c50616e747279', '2026-01-15 22:00:03+00');
alter table handrail.uploads enable trigger user;

alter table handrail.replies disable trigger user;
insert into handrail.replies (id, request, body, expires_at) overriding system value values
  ('Y1fDBCdw4TPe68DasGniemRwNZU--osUjuTfOv-wX7M', 'eL3Lz831sJu0ySzskJteUgeoOleHiyLPGgJw_Mpq0uA', '[{"id":4,"version":1}]', '2026-01-16 10:00:04.428+00');
alter table handrail.replies enable trigger user;

alter table handrail.tokens disable trigger user;
insert into handrail.tokens (id, user_id, name, hash, created_at) overriding system value values
  ('1', '1', 'Nightly', '2U4cl2ykWdb_DmakAEmudR1neE0tAm9t0zJLSfdBa7w', '2026-01-15 10:00:04.398+00');
alter table handrail.tokens enable trigger user;

alter table categories disable trigger user;
insert into categories (id, name, version) overriding system value values
  ('1', 'Tea', '1'),
  ('2', 'Once', '1'),
  ('3', 'Unseen', '1'),
  ('4', 'By program', '1');
alter table categories enable trigger user;

alter table articles disable trigger user;
insert into articles (id, code, name, price, stock, minimum_stock, category_id, description, version) overriding system value values
  ('1', 'BUY', 'Article BUY', '2.50', '98', '0', '1', NULL, '2'),
  ('2', 'DELETE', 'Article DELETE', '2.50', '100', '0', '1', NULL, '1'),
  ('3', 'EDIT', 'Article EDIT', '2.50', '100', '0', '1', NULL, '1'),
  ('4', 'IMPORT', 'Article IMPORT', '2.50', '100', '0', '1', NULL, '1'),
  ('5', 'SQL', 'Article SQL', '2.50', '100', '0', '1', NULL, '1'),
  ('6', 'STALE', 'Article STALE', '2.50', '100', '0', '1', NULL, '1'),
  ('7', 'PAGE10', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('8', 'PAGE11', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('9', 'PAGE12', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('10', 'PAGE13', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('11', 'PAGE14', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('12', 'PAGE15', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('13', 'PAGE16', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('14', 'PAGE17', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('15', 'PAGE18', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('16', 'PAGE19', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('17', 'PAGE20', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('18', 'PAGE21', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('19', 'PAGE22', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('20', 'PAGE23', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('21', 'PAGE24', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('22', 'PAGE25', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('23', 'PAGE26', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('24', 'PAGE27', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('25', 'PAGE28', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('26', 'PAGE29', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('27', 'PAGE30', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('28', 'PAGE31', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('29', 'PAGE32', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('30', 'PAGE33', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('31', 'PAGE34', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('32', 'PAGE35', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('33', 'PAGE36', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('34', 'PAGE37', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('35', 'PAGE38', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('36', 'PAGE39', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('37', 'PAGE40', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('38', 'PAGE41', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('39', 'PAGE42', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('40', 'PAGE43', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('41', 'PAGE44', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('42', 'PAGE45', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('43', 'PAGE46', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('44', 'PAGE47', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('45', 'PAGE48', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('46', 'PAGE49', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('47', 'PAGE50', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('48', 'PAGE51', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('49', 'PAGE52', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('50', 'PAGE53', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('51', 'PAGE54', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('52', 'PAGE55', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('53', 'PAGE56', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('54', 'PAGE57', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('55', 'PAGE58', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('56', 'PAGE59', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('57', 'PAGE60', 'Filler', '1.00', '0', '0', NULL, NULL, '1'),
  ('58', 'PAGE61', 'Filler', '1.00', '0', '0', NULL, NULL, '1');
alter table articles enable trigger user;

alter table stock_movements disable trigger user;
insert into stock_movements (id, article_id, amount, cause, who, order_number, at) overriding system value values
  ('1', '1', '100', 'opening', NULL, NULL, '2026-12-21 04:28:37.436389+00'),
  ('2', '2', '100', 'opening', NULL, NULL, '2026-12-21 04:28:37.436389+00'),
  ('3', '3', '100', 'opening', NULL, NULL, '2026-12-21 04:28:37.436389+00'),
  ('4', '4', '100', 'opening', NULL, NULL, '2026-12-21 04:28:37.436389+00'),
  ('5', '5', '100', 'opening', NULL, NULL, '2026-12-21 04:28:37.436389+00'),
  ('6', '6', '100', 'opening', NULL, NULL, '2026-12-21 04:28:37.436389+00'),
  ('7', '1', '-2', 'sale', NULL, '1001', '2026-12-21 04:28:40.003851+00');
alter table stock_movements enable trigger user;

alter table orders disable trigger user;
insert into orders (number, name, email, method, street, city, postcode, total, placed_at, cancelled_at) overriding system value values
  ('1001', 'Zoé <Exemple>', 'zoe@example.com', 'deliver', '1 Sample Street', 'Exampleton', 'EX1', '5.00', '2026-01-15 10:00:02.646+00', NULL);
alter table orders enable trigger user;

alter table order_lines disable trigger user;
insert into order_lines (order_number, "position", article_id, code, name, price, quantity) overriding system value values
  ('1001', '1', '1', 'BUY', 'Article BUY', '2.50', '2');
alter table order_lines enable trigger user;

select setval('handrail.journal_id_seq', 13);
select setval('handrail.tokens_id_seq', 1);
select setval('handrail.users_id_seq', 2);
select setval('public.articles_id_seq', 58);
select setval('public.categories_id_seq', 4);
select setval('public.orders_number_seq', 1001);
select setval('public.stock_movements_id_seq', 8);
