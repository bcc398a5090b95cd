"""Reads a log with pm4py or r4pm, as far as its variants, a group-by or its Alpha net."""

from timing import arguments, report

given = arguments()

if given["task"] == "r4pm":
    import r4pm

    def work() -> object:
        log = r4pm.import_item("EventLog", given["path"])
        variants = r4pm.bindings.get_variants(r4pm.bindings.log_to_activity_projection(log))
        r4pm.remove_item(log)
        return [len(variants), variants[0]["count"]]

elif given["task"] == "group-by":
    import polars
    import r4pm

    def work() -> object:
        events, _ = r4pm.df.import_xes(given["path"])
        groups = events.group_by("org:resource").agg(polars.len())
        return [len(groups), groups["len"].max()]

else:
    import pandas
    import pm4py

    def work() -> object:
        if given["task"] == "variants":
            log = pm4py.read_xes(
                given["path"],
                variant=given["setting"],
                return_legacy_log_object=True,
                show_progress_bar=False,
            )
            variants = pm4py.get_variants(log)
            return [len(variants), max(map(len, variants.values()))]
        table = pandas.read_csv(
            given["path"], usecols=["orderid", "eventname", "starttime"], engine=given["setting"]
        )
        table["starttime"] = pandas.to_datetime(table["starttime"], format="ISO8601")
        table = pm4py.format_dataframe(
            table, case_id="orderid", activity_key="eventname", timestamp_key="starttime"
        )
        net, _, _ = pm4py.discover_petri_net_alpha(table)
        return [len(net.places), len(net.arcs)]


report(1, work)
