using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>TB, T and TE. A leg is written when the next record names its end.</summary>
internal sealed class Traverse(SurveyDraft draft, ShotWriter writer)
{
    private DataLine? _begin;
    private ObservationKind _bearing = ObservationKind.Azimuth;

    // An angle from or to a fixed bearing is that line's bearing, with the weight of an angle.
    private double? _backBearing;
    private string? _backsight;
    private string? _station;
    private Shot? _leg;

    public void Begin(DataLine line, Modes modes, ObservationKind bearing)
    {
        RequireEnded();
        (_begin, _bearing, _backBearing, _backsight, _station, _leg) = (line, bearing, null, null, null, null);
        if (line.Fields.Length > (modes.IsMap ? 0 : 1))
            throw Fault($"{UserText.Quote(line.Fields[^1])} has no meaning in the record TB.");
        if (line.Fields is [var back])
            (_backBearing, _backsight) = Modes.IsAzimuth(back) ? (modes.Azimuth(back), null) : ((double?)null, back);
    }

    public void Reach(string station, DataLine line)
    {
        if (_begin is null)
            throw Fault($"the record {line.Code} must follow a TB.");
        if (_leg is not null)
            writer.Write(_leg, new Aim(_station!, station, _backsight));
        if (_station is not null)
            (_backsight, _backBearing) = (_station, null);
        (_station, _leg) = (station, null);
    }

    public void Leave(Shot shot)
    {
        if (shot.Find(ObservationKind.Angle) is null || _backsight is not null)
            _leg = shot;
        else if (_backBearing is double back)
            _leg = AsBearing(shot, angle => back + angle);
        else
            throw Fault("the record TB names no backsight for this angle. Name one, or write ? for the angle.");
    }

    /// <summary>The record may also have a closing angle, where that leads, and its standard error.</summary>
    public void End(DataLine line, Modes modes)
    {
        _begin = null;
        if (line.Fields is [_])
            return;
        if (line.Fields is not [_, var angle, var ahead, .. { Length: < 2 } error] || _backsight is null)
            throw Fault("the record TE must follow a T, and have its station, or that with an angle and its target.");
        Shot shot = Shot.Of(line, [angle, .. error], [ObservationKind.Angle], modes, draft.Options.IsPlan);
        if (Modes.IsAzimuth(ahead))
            writer.Write(AsBearing(shot, turned => modes.Azimuth(ahead) - turned), new Aim(_station!, _backsight));
        else
            writer.Write(shot, new Aim(_station!, ahead, _backsight));
    }

    public void RequireEnded()
    {
        if (_begin is not null)
            draft.Problem(_begin.File, _begin.Number, "this traverse has no TE.");
        _begin = null;
    }

    private Shot AsBearing(Shot shot, Func<double, double> bearingOf) =>
        shot with
        {
            Readings = Array.ConvertAll(shot.Readings, reading =>
                reading.Kind == ObservationKind.Angle
                    ? reading with
                    {
                        Kind = _bearing,
                        Value = Angles.Positive(bearingOf(reading.Value)),
                    }
                    : reading
            ),
        };
}
