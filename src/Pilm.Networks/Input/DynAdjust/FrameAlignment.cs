using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>A station that a change of frame is wanted for.</summary>
internal readonly record struct Site(int Station, Geographic Place, Source Source, int Line);

/// <summary>Brings all of an input to the frame and epoch of its first station, or says why it cannot.</summary>
internal sealed class FrameAlignment(IdTable ids, InputOptions options)
{
    // The ground's speed in metres a year, and its strain in a year, where it is fast.
    private const double MaxSpeed = 0.1;
    private const double MaxStrain = 1e-7;

    // Of a sigma. A motion that cannot reach it does no harm by being left out.
    private const double HarmlessShare = 1 / 3.0;

    // Keeps a warning to a few lines.
    private const int MaxListed = 20;

    private readonly Dictionary<WrittenFrame, FrameChange?> _changes = [];
    private readonly HashSet<(string Frame, string Cause)> _refused = [];
    private readonly SortedSet<string> _transformed = new(StringComparer.Ordinal);
    private readonly OrderedDictionary<string, string> _usedAsWritten = [];
    private (WrittenFrame Written, string Where)? _first;
    private (WrittenFrame Frame, FrameChange? Change) _last;
    private DatedFrame _target = new WrittenFrame("", "").Resolve();

    public ReferenceFrame Target => _target.Frame;

    /// <summary>Null if the files name no frame, and the format's default cannot be meant at this place.</summary>
    public NetworkFrame? ResultAt(Geographic place) =>
        _first?.Written.Name == "" && !EpsgDatum.Find(Target.System.GeographicCode)!.Area.Contains(place)
            ? null
            : new NetworkFrame(Target.Name, _target.Epoch, [.. _transformed]);

    /// <summary>Null if the numbers stay as they are, which they also do after a problem has been noted.</summary>
    public FrameChange? ChangeFrom(WrittenFrame frame, Source source, int line)
    {
        if (frame == _last.Frame)
            return _last.Change;
        if (_first is null)
            (_first, _target) = ((frame, $"{source.Path}:{line}"), frame.Resolve());
        if (!_changes.TryGetValue(frame, out FrameChange? change))
            _changes[frame] = change = NewChange(frame, source, line);
        _last = (frame, change);
        return change;
    }

    /// <summary>For a position that is known to this many metres.</summary>
    public Helmert OfPosition(FrameChange change, Site site, double sigma)
    {
        MarkChange mark = change.At(site.Place);
        return Holds(change, mark, site, MaxSpeed, sigma) ? mark.Helmert : default;
    }

    /// <summary>For each end of a baseline, as the two may lie on different plates.</summary>
    public (Helmert From, Helmert To) OfBaseline(FrameChange change, Site from, Site to, double length, double sigma)
    {
        MarkChange first = change.At(from.Place);
        MarkChange second = change.At(to.Place);
        double speed = Math.Min(MaxSpeed, MaxStrain * length);
        if (!Holds(change, first, from, speed, sigma) || !Holds(change, second, to, speed, sigma))
            return default;

        // An end that lies just off the other's plate must not stay behind.
        return (
            (first.UnmodelledYears > 0 ? second : first).Helmert,
            (second.UnmodelledYears > 0 ? first : second).Helmert
        );
    }

    public void Warn(List<string> warnings)
    {
        if (_usedAsWritten.Count == 0)
            return;
        IEnumerable<string> uses = _usedAsWritten
            .Prepend(new($"{_target}", _first!.Value.Where))
            .Select(use => $"{UserText.Quote(use.Key)} (first at {use.Value})");
        warnings.Add(
            $"The input mixes reference frames or epochs, which are used as written: {string.Join(", ", uses)}."
        );
    }

    private FrameChange? NewChange(WrittenFrame frame, Source source, int line)
    {
        DatedFrame own = frame.Resolve();
        var change = FrameChange.Between(own, _target);
        var (first, where) = _first!.Value;
        if (change is { IsNone: true } && (frame.Epoch == first.Epoch || IsDated(own)))
            return null;
        if (options.Frames == MixedFrames.AsWritten)
        {
            if (_usedAsWritten.Count < MaxListed)
                _usedAsWritten.TryAdd($"{own}", $"{source.Path}:{line}");
            return null;
        }

        if (frame.Name == "" || first.Name == "")
        {
            string unnamed = frame.Name == "" ? "this file" : where;
            Refuse(own, source, line, "name", $"{unnamed} names no frame, so GDA2020 is only a guess. Name its frame");
            return null;
        }
        if (change is null)
            Refuse(
                own,
                source,
                line,
                "route",
                "no transformation between the two is known. EPSG's are, between GDA94, GDA2020 and the realisations "
                    + "of ITRF, ETRF and NAD83, such as ITRF2020, ETRF2000 and NAD83(2011). Name the realisation that "
                    + "is meant, or transform the numbers first"
            );
        else
            _transformed.Add(own.Frame.Name);
        return change;

        static bool IsDated(DatedFrame frame) => frame.Frame.Motion == FrameMotion.Static || !double.IsNaN(frame.Epoch);
    }

    private bool Holds(FrameChange change, MarkChange mark, Site site, double speed, double sigma)
    {
        if (!change.Covers(site.Place))
            return Fails("area", $"{Station()} lies outside the area for which their transformation is published");
        if (mark.LacksEpoch)
        {
            string undated = double.IsNaN(change.From.Epoch) ? "here" : $"for {_first!.Value.Where}";
            return Fails("epoch", $"the transformation needs an epoch {undated}. Write it as dd.mm.yyyy");
        }
        if (mark.UnmodelledYears * speed > HarmlessShare * sigma)
            return Fails(
                "plate",
                $"the motion of {Station()} between the epochs is not known: it is not on the rigid part of a plate "
                    + "that both frames follow. Bring the numbers to the stations' epoch with a local velocity model"
            );
        return true;

        string Station() =>
            $"{UserText.Quote(ids[site.Station])} (latitude {site.Place.Latitude / Angles.Degree:0.0}, "
            + $"longitude {site.Place.Longitude / Angles.Degree:0.0})";

        bool Fails(string kind, string cause)
        {
            Refuse(change.From, site.Source, site.Line, kind, cause);
            return false;
        }
    }

    // Once for each frame and kind of cause, since every line of a file may have it.
    private void Refuse(DatedFrame own, Source source, int line, string kind, string cause)
    {
        if (_refused.Add((own.Frame.Key, kind)))
            source.Problem(
                line,
                $"this is in {UserText.Quote($"{own}")} and the first station in {UserText.Quote($"{_target}")}, but "
                    + $"{cause}. To use the numbers unchanged, {options.Wording.ChooseFramesAsWritten}."
            );
    }
}
