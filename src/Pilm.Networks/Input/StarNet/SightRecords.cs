using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>Single and combined readings, sets of directions, traverses, side shots and levelling.</summary>
internal sealed class SightRecords(SurveyDraft draft, Project project, ShotWriter writer)
{
    private readonly List<(Shot Shot, Aim Aim)> _sideShots = [];
    private readonly Traverse _traverse = new(draft, writer);

    // A set gets its number with its first direction.
    private (string Station, int Number)? _set;

    public void Read(DataLine line, Modes modes)
    {
        bool isLevelling = line.Code == "L";
        if (!project.Adjusted.Has(isLevelling ? Parts.Height : Parts.Plane))
            writer.PassOver(line);
        else if (isLevelling)
            ReadLevels(line, modes);
        else if (line.Code[0] == 'T')
            ReadTraverse(line, modes);
        else if (line.Code is "DB" or "DN" or "DM" or "DE")
            ReadSet(line, modes);
        else
            ReadSight(line, modes);
    }

    /// <summary>After each file of the project.</summary>
    public void EndFile()
    {
        _set = null;
        _traverse.RequireEnded();
    }

    /// <summary>After all other records. Each side shot has a point of its own, and so moves no other.</summary>
    public void WriteSideShots()
    {
        Dictionary<string, int> repeats = [];
        foreach (var (shot, aim) in _sideShots)
        {
            string target = aim.Target;
            if (draft.HasPoint(target))
            {
                if (repeats.Count == 0)
                    draft.Warn(
                        shot.Line.File,
                        shot.Line.Number,
                        $"{UserText.Quote(target)} is there already. As in Star*Net, such a side shot is computed by "
                            + "itself. Its point gets a number, such as (2). To adjust it, write M for SS."
                    );
                repeats[target] = repeats.GetValueOrDefault(target, 1) + 1;
                target = $"{target} ({repeats[target]})";
            }
            writer.Write(shot, aim with { Target = target });
            Describe(target, shot.Line);
        }
    }

    private static ObservationKind[] AlongLine(Modes modes) =>
        modes.Format == DataFormat.Plane ? [ObservationKind.Distance]
        : modes.IsDelta ? [ObservationKind.Distance, ObservationKind.Dh]
        : [ObservationKind.SlopeDistance, ObservationKind.Zenith];

    private ObservationKind BearingIn(Modes modes) =>
        project.IsGrid && !modes.HasGeodeticBearings ? ObservationKind.GridBearing : ObservationKind.Azimuth;

    private void Describe(string id, DataLine line)
    {
        if (line.Description != "")
            draft.Descriptions.TryAdd(id, line.Description);
    }

    private Shot ShotOf(DataLine line, Modes modes, params ObservationKind[] kinds) =>
        Shot.Of(line, Weight.Spread(line.Fields.AsSpan(1)), kinds, modes, draft.Options.IsPlan);

    // A horizontal reading with all the others.
    private Shot CombinedShot(DataLine line, Modes modes, ObservationKind horizontal)
    {
        string[] fields = Weight.Spread(line.Fields.AsSpan(1));
        if (project.IsAssumed && fields.Length > 1)
        {
            bool isInSpace = Shot.IsInSpace(fields);
            if (isInSpace == (modes.Format == DataFormat.Plane))
                modes = modes with { Format = isInSpace ? DataFormat.Space : DataFormat.Plane };
            if (
                isInSpace
                && !modes.IsDelta
                && Modes.IsAzimuth(fields[0])
                && TryNumber(fields[2]) is not null
                && !modes.IsGon
            )
                throw Fault(
                    $"{UserText.Quote(fields[2])} may be a height difference. If so, write .DELTA ON above it."
                );
        }
        return Shot.Of(line, fields, [horizontal, .. AlongLine(modes)], modes, draft.Options.IsPlan);
    }

    private void ReadSight(DataLine line, Modes modes)
    {
        string[] names = line.Stations(line.Code is "A" or "M" or "SS" ? 3 : 2, modes.Separator);
        Aim aim =
            names.Length == 2 ? new Aim(names[0], names[1])
            : modes.IsBacksightFirst ? new Aim(names[1], names[2], Backsight: names[0])
            : new Aim(names[0], names[2], Backsight: names[1]);
        if (line.Code is "V" or "DV" && modes.Format == DataFormat.Plane)
            throw Fault($"the record {line.Code} is for 3D data. Write .3D above it.");
        Shot shot = line.Code switch
        {
            "A" => ShotOf(line, modes, ObservationKind.Angle),
            "B" => ShotOf(line, modes, BearingIn(modes)),
            "D" => ShotOf(line, modes, AlongLine(modes)[0]),
            "V" => ShotOf(line, modes, AlongLine(modes)[1]),
            "DV" => ShotOf(line, modes, AlongLine(modes)),
            "BM" => CombinedShot(line, modes, BearingIn(modes)),
            _ => CombinedShot(line, modes, ObservationKind.Angle),
        };
        if (line.Code == "SS")
        {
            _sideShots.Add((shot, aim));
            return;
        }
        writer.Write(shot, aim);
        Describe(aim.Target, line);
    }

    private void ReadSet(DataLine line, Modes modes)
    {
        if (line.Code is "DB" or "DE")
        {
            _set = line.Code == "DB" ? (line.Stations(1, modes.Separator)[0], Observation.None) : null;
            if (line.Fields.Length > (_set is null ? 0 : 1))
                throw Fault($"{UserText.Quote(line.Fields[^1])} has no meaning in the record {line.Code}.");
            if (_set is var (begun, _))
                Describe(begun, line);
            return;
        }
        if (_set is not var (station, number))
            throw Fault($"the record {line.Code} must stand between DB and DE.");
        string target = line.Stations(1, modes.Separator)[0];
        Shot shot =
            line.Code == "DN"
                ? ShotOf(line, modes, ObservationKind.Direction)
                : CombinedShot(line, modes, ObservationKind.Direction);
        if (number == Observation.None && shot.Find(ObservationKind.Direction) is not null)
            _set = (station, number = draft.Rows.Sets.Add());
        writer.Write(shot, new Aim(station, target, Set: number));
        Describe(target, line);
    }

    private void ReadTraverse(DataLine line, Modes modes)
    {
        if (line.Code == "TB")
        {
            _traverse.Begin(line, modes, BearingIn(modes));
            return;
        }
        string station = line.Stations(1, modes.Separator)[0];
        Describe(station, line);
        _traverse.Reach(station, line);
        if (line.Code == "TE")
            _traverse.End(line, modes);
        else
            _traverse.Leave(CombinedShot(line, modes, modes.IsMap ? BearingIn(modes) : ObservationKind.Angle));
    }

    // The height difference, the length or the turns, and perhaps a standard error.
    private void ReadLevels(DataLine line, Modes modes)
    {
        string[] names = line.Stations(2, modes.Separator);
        if (line.Fields.Length > 4)
            throw Fault("the record L must have a height difference, a length or turns, and perhaps a standard error.");
        double? extent = null;
        if (line.Fields is [_, _, not "?" and var written, ..])
            extent = modes.Instrument.CountsTurns ? NumberIn(written) : modes.Length(written);
        if (extent < 0)
            throw Fault("the length or the turns of a line of levels cannot be negative.");
        string[] fields = [.. line.Fields.Where((_, at) => at is 1 or 3)];
        Shot shot = Shot.Of(line, fields, [ObservationKind.Dh], modes, draft.Options.IsPlan);
        writer.WriteLevels(shot, new Aim(names[0], names[1]), extent);
        Describe(names[1], line);
    }
}
