"""One small plan, laid out as each planning tool exports it."""

# ruff: noqa: E501

from tests.formats.views import durations, links, warned, workbook


def groups(loaded):
    return [list(activity.group) for activity in loaded.project.activities]


def test_microsoft_project_workbook(read):
    tasks = [
        ["ID", "Active", "Task Mode", "Name", "Duration", "Start", "Finish", "Predecessors",
         "Outline Level", "Summary", "Work", "Constraint Type", "Constraint Date", "Notes"],
        [1, "Yes", "Auto Scheduled", "Shell", "9 days", "March 1, 2027 8:00 AM",
         "March 11, 2027 5:00 PM", "", 1, "Yes", "96 hrs", "As Soon As Possible", "NA"],
        [2, "Yes", "Auto Scheduled", "Dig", "3 days?", "March 1, 2027 8:00 AM",
         "March 3, 2027 5:00 PM", "", 2, "No", "48 hrs", "As Soon As Possible", "NA"],
        [3, "Yes", "Auto Scheduled", "Pour", "4 days", "March 8, 2027 8:00 AM",
         "March 11, 2027 5:00 PM", "2FS+1 day", 2, "No", "48 hrs", "Start No Earlier Than",
         "Mon 3/8/27"],
    ]  # fmt: skip
    people = [
        ["ID", "Name", "Initials", "Type", "Max Units", "Standard Rate"],
        [1, "Crew", "C", "Work", "300%", "$10.00/h"],
    ]
    assigned = [
        ["Task Name", "Resource Name", "% Work Complete", "Work", "Units"],
        ["Dig", "Crew", "0%", "48 hrs", "200%"],
    ]
    book = workbook(Task_Table=tasks, Resource_Table=people, Assignment_Table=assigned)
    loaded = read(book, date_order="mdy")
    dig, pour = loaded.project.activities
    assert (durations(loaded), links(loaded)) == ({"2": [3], "3": [4]}, ["2>3 FS+1"])
    assert (dict(dig.modes[0].demands), pour.earliest_start) == ({"Crew": 2}, 5)
    assert (loaded.project.resources[0].capacity, groups(loaded)) == (3, [["Shell"]] * 2)


def test_primavera_workbook(read):
    tasks = [
        ["task_code", "status_code", "wbs_id", "task_name", "target_drtn_hr_cnt", "start_date", "delete_record_flag"],
        ["Activity ID", "Activity Status", "WBS Code", "Activity Name", "Original Duration(d)", "(*)Start", "Delete This Row"],
        ["A10", "Not Started", "BR.1", "Dig", 3, "01-Mar-27"],
        ["A20", "Not Started", "BR.1", "Pour", 4, "03-Mar-27*"],
    ]  # fmt: skip
    logic = [
        ["pred_task_id", "task_id", "pred_type", "predtask__task_name", "task__task_name", "lag_hr_cnt"],
        ["Predecessor", "Successor", "Relationship Type", "(*)Predecessor Activity Name", "(*)Successor Activity Name", "Lag(h)"],
        ["A10", "A20", "SS", "Dig", "Pour", 16],
    ]  # fmt: skip
    loaded = read(workbook(TASK=tasks, TASKPRED=logic))
    assert (durations(loaded), links(loaded)) == ({"A10": [3], "A20": [4]}, ["A10>A20 SS+2"])
    assert groups(loaded) == [["BR.1"]] * 2


def test_ganttproject_csv(read):
    loaded = read(
        "ID,Nom,Date de début,Date de fin,Durée,Achèvement,Coût,Prédécesseurs,Numéro hiérarchique,Ressources\n"
        "0,Gros œuvre,01/03/2027,15/03/2027,11,0,0,,1,\n"
        "1,Creuser,01/03/2027,03/03/2027,3,0,0,,1.1,Ilse\n"
        "2,Couler,10/03/2027,15/03/2027,4,0,0,1-FF=P-1D,1.2,Ilse;Tomas\n\n\n"
        "ID,Nom,Rôle par défaut,Courriel,Téléphone,Tarif standard\n"
        "0,Ilse,Default:1,,,100\n1,Tomas,Default:0,,,80\n"
    )
    assert (durations(loaded), links(loaded)) == ({"1": [3], "2": [4]}, ["1>2 FF-1"])
    assert [(r.id, r.usage_rate) for r in loaded.project.resources] == [
        ("Ilse", 100),
        ("Tomas", 80),
    ]


def test_smartsheet_workbook(read):
    rows = [
        ["Primary Column", "Duration", "Start", "Finish", "Predecessors", "Assigned To", "% Complete"],
        ["Dig", "1w 2d", "03/01/27", "03/09/27", "", "Ann", 0],
        ["Cure", "e3d", "03/09/27", "03/12/27", 1, "", 0],
        ["Dig", "4h", "03/15/27", "03/15/27", "2FS +1d", "Ann", 0],
    ]  # fmt: skip
    loaded = read(workbook(Sheet=rows))
    assert durations(loaded) == {"Dig": [7], "Cure": [3], "Dig (2)": [0.5]}
    assert links(loaded) == ["Cure>Dig (2) FS+1", "Dig>Cure"]


def test_asana_csv(read):
    loaded = read(
        "Task ID,Created At,Completed At,Last Modified,Name,Section/Column,Assignee,Start Date,"
        "Due Date,Tags,Notes,Projects,Parent task,Blocked By (Dependencies),Blocking (Dependencies)\n"
        '11,2027-02-01,,2027-02-02,"Write, edit",Copy,Ann,2027-03-01,2027-03-03,,,Site,,,Lay out\n'
        '12,2027-02-01,,2027-02-02,Lay out,Design,Bo,,2027-03-04,,,Site,,"Write, edit",\n'
    )
    assert (durations(loaded), links(loaded)) == ({"11": [3], "12": [1]}, ["11>12"])
    assert groups(loaded) == [["Copy"], ["Design"]]


def test_jira_csv(read):
    loaded = read(
        "Summary,Issue key,Issue id,Issue Type,Status,Project name,Created,Due date,Description,"
        "Original estimate,Remaining Estimate,Time Spent,Σ Original Estimate,"
        "Inward issue link (Blocks),Inward issue link (Blocks),Outward issue link (Blocks),"
        "Outward issue link (Relates),Parent,Parent summary\n"
        "Draft,W-2,102,Story,To Do,Web,01/Feb/27 9:00 AM,,Text,57600,57600,,57600,,,W-3,W-4,101,Launch\n"
        "Review,W-3,103,Task,To Do,Web,01/Feb/27 9:00 AM,,,3600,3600,,3600,W-2,OPS-7,,,101,Launch\n"
        "Launch,W-1,101,Epic,To Do,Web,01/Feb/27 9:00 AM,,,,,,61200,,,,,,\n"
        "Ship,W-4,104,Task,To Do,Web,01/Feb/27 9:00 AM,,,1800,1800,,1800,W-2,W-3,,,,\n"
    )
    assert durations(loaded) == {"W-2": [16], "W-3": [1], "W-4": [0.5]}
    assert links(loaded) == ["W-2>W-3", "W-2>W-4", "W-3>W-4"]
    assert groups(loaded) == [["Launch"], ["Launch"], []]
    assert warned(loaded, "outside the file", '"OPS-7"')
