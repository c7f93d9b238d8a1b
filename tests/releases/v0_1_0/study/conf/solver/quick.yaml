defaults: [lss, _self_]
starts: 2
