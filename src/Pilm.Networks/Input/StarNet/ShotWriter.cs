namespace Pilm.Networks.Input.StarNet;

/// <summary>The stations of a shot.</summary>
/// <param name="At">The instrument's.</param>
/// <param name="Target">That of all its readings.</param>
/// <param name="Backsight">From which an angle is turned.</param>
/// <param name="Set">Of a direction.</param>
internal readonly record struct Aim(string At, string Target, string? Backsight = null, int Set = Observation.None);

/// <summary>Makes observations of shots, with Star*Net's error model.</summary>
internal sealed class ShotWriter(SurveyDraft draft, Project project)
{
    private const double NoCurvature = 1;

    // Each is named at its first row alone.
    private readonly HashSet<ObservationKind> _unweighted = [];
    private (DataLine? First, int Count) _unused;

    public void Write(Shot shot, Aim aim)
    {
        bool isLevelled = project.Adjusted == Parts.Plane || shot.Modes.Format == DataFormat.Reduced;
        bool isSloping = shot.Find(ObservationKind.SlopeDistance) is not null;
        if (isLevelled && isSloping && shot.Find(ObservationKind.Zenith) is null)
        {
            draft.Problem(shot.Line.File, shot.Line.Number, "this slope distance has no zenith angle to reduce it by.");
            return;
        }

        int heights = isLevelled
            ? Observation.None
            : draft.Rows.AddHeights(shot.Heights.Instrument, shot.Heights.Target);
        var (distance, zenith) = (Observation.None, Observation.None);
        foreach (Reading read in shot.Readings)
        {
            Reading? reading = isLevelled ? Levelled(read, isSloping) : read;
            if (reading is null)
            {
                PassOver(shot.Line);
                continue;
            }
            int row = draft.Add(ObservationOf(reading, shot, aim, heights), AccuracyOf(reading, shot));
            distance = reading.Kind.IsDistance ? row : distance;
            zenith = reading.Kind == ObservationKind.Zenith ? row : zenith;
        }
        State(distance, zenith, isLevelled && isSloping, shot.Modes);
    }

    /// <summary>A height difference, for which the record gives the length of its line or its turns.</summary>
    public void WriteLevels(Shot shot, Aim aim, double? extent)
    {
        if (shot.Readings is not [var reading])
            return;
        Observation observation = ObservationOf(reading, shot, aim, Observation.None);
        Accuracy accuracy = Own(reading) ?? Known(shot.Modes.Instrument.Levelling(), reading, shot);
        Accuracy? stated = shot.Modes.Instrument.CountsTurns ? null : accuracy;
        if (extent is double known)
            accuracy = new Accuracy(accuracy.SigmaOf(observation, new SightLengths(known)));
        else if (accuracy.GrowsWithLength && (!draft.Options.IsPlan || shot.Modes.Instrument.CountsTurns))
            draft.Problem(
                observation.File,
                observation.Line,
                "the line of levels has neither its length or turns, nor a standard error."
            );
        draft.Add(observation, accuracy, stated);
    }

    /// <summary>For a reading that the type of the adjustment has no use for.</summary>
    public void PassOver(DataLine line) => _unused = (_unused.First ?? line, _unused.Count + 1);

    public void Finish()
    {
        if (_unused.First is { } first)
            draft.Warn(
                first.File,
                first.Number,
                $"{(project.Adjusted == Parts.Height ? "a levelling job has" : "2D data have")} no use for this. As in "
                    + $"Star*Net, such readings are passed over: {_unused.Count:N0} in all."
            );
    }

    private static Reading? Levelled(Reading reading, bool isSloping)
    {
        if (reading.Kind == ObservationKind.SlopeDistance)
            return new Reading(ObservationKind.Distance, reading.Value, reading.Weight);
        if (reading.Kind == ObservationKind.Zenith && isSloping)
            return reading with { Weight = reading.Weight with { Use = Use.Merged } };
        return reading.Kind == ObservationKind.Zenith || reading.Kind == ObservationKind.Dh ? null : reading;
    }

    private static Accuracy? Own(Reading reading)
    {
        if (reading.Weight.Use == Use.Constraint)
            return new Accuracy(reading.Kind.IsAngular ? Project.FixedAngle : Project.FixedLength);
        return reading.Weight.Sigma is double sigma ? new Accuracy(sigma) : null;
    }

    private Observation ObservationOf(Reading reading, Shot shot, Aim aim, int heights)
    {
        ObservationKind kind = reading.Kind;
        int at = Point(aim.At);
        int first = Point(kind.PointCount == 3 ? aim.Backsight! : aim.Target);
        var observation = new Observation(kind, reading.Value, double.NaN, at, first)
        {
            File = shot.Line.File,
            Line = shot.Line.Number,
            Use = reading.Weight.Use,
            Unit =
                !kind.IsAngular ? Unit.Metre
                : shot.Modes.IsGon ? Unit.Gon
                : Unit.Degree,
        };
        if (kind.PointCount == 3)
            observation.ThirdPoint = Point(aim.Target);
        else if (kind.HasSet)
            observation.Set = aim.Set;
        else if (kind.IsSightInSpace(Layout.XYZ))
            observation.HeightsIndex = heights;
        else if (kind == ObservationKind.Dh)
            observation.Value -= shot.Heights.Target - shot.Heights.Instrument;
        return observation;

        int Point(string id) => draft.PointNamed(id, shot.Line.File, shot.Line.Number);
    }

    private Accuracy AccuracyOf(Reading reading, Shot shot)
    {
        Modes modes = shot.Modes;
        if (Own(reading) is { } own)
        {
            bool isCentred = modes.AddsCentring && reading.Weight.Use == Use.Observed;
            return isCentred && modes.Instrument.CentringOf(reading.WeightedAs) is { } centring
                ? centring with
                {
                    Constant = own.Constant,
                    PerMetre = 0,
                    PerRootKilometre = 0,
                }
                : own;
        }
        Accuracy usual = Known(modes.Instrument.AccuracyOf(reading.WeightedAs), reading, shot);
        return modes.PropagatesPpm && reading.Kind.IsDistance ? usual with { AddsInSquares = true } : usual;
    }

    // What is not adjusted needs no weight.
    private Accuracy Known(Accuracy? accuracy, Reading reading, Shot shot)
    {
        if (accuracy is null && reading.Weight.Use == Use.Observed && _unweighted.Add(reading.WeightedAs))
            draft.Problem(
                shot.Line.File,
                shot.Line.Number,
                $"the {reading.WeightedAs.Name} has no standard error, and {project.LackOfWeights}."
            );
        return accuracy ?? new Accuracy(reading.Kind.IsAngular ? Angles.Degree : 1);
    }

    // The first zenith angle gives the network its refraction.
    private void State(int distance, int zenith, bool isLevelled, Modes modes)
    {
        double refraction = modes.IsPrecorrected ? NoCurvature : modes.Refraction;
        bool isBent = zenith != Observation.None && !isLevelled;
        if (isBent && draft.Rules.Refraction is null)
            draft.Rules = draft.Rules with { Refraction = refraction };
        if (isLevelled || modes.Scale != 1 || (isBent && refraction != draft.Rules.Refraction))
            draft.StatedSights.Add(new StatedSight(distance, zenith, modes.Scale, refraction, isLevelled));
    }
}
