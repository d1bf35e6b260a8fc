using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Modelling;

/// <summary>Gives the equation of a kind the unknowns of its calibrations.</summary>
internal sealed class CalibratedEquations(NetworkVariables variables, IEarthModel earth)
{
    // In a flat term, both plane positions stand before the heights.
    private const int FirstHeight = 2;

    private readonly Network _network = variables.Network;

    public Equation Of(ObservationKind kind, Equation plain)
    {
        Dictionary<string, int> firstOf = [];
        foreach (var (index, calibration) in _network.Calibrations.Index())
        {
            if (calibration.Sort == Calibration.SortOf(kind))
                firstOf[calibration.Instrument] = variables.OfCalibrations[index];
        }
        if (firstOf.Count == 0)
            return plain;

        (ObservationKind Kind, double[] Levers)[] others = OthersOf(kind);
        Equation[] equations = [plain, .. others.Select(other => earth.EquationOf(other.Kind, _network.Layout))];
        TermPart[] parts =
        [
            new(plain.Residual, FirstVariableOf(kind)),
            .. others.Select(
                (other, at) => new TermPart(equations[at + 1].Residual, FirstVariableOf(other.Kind), other.Levers)
            ),
        ];
        var residual = new CalibratedKind(parts);
        int only = firstOf.Count == 1 ? firstOf.Values.Single() : NetworkVariables.None;
        return new Equation(residual, Write);

        void Write(in Observation reading, ref TermWriter term)
        {
            int number = 0;
            for (int at = 0; at < parts.Length; at++)
            {
                TermWriter part = term.From(parts[at].FirstVariable, number);
                equations[at].Write(at == 0 ? reading : LengthBeside(reading, others[at - 1].Kind), ref part);
                number += parts[at].Kind.DataLength;
            }
            int first = only >= 0 ? only : firstOf[InstrumentUse.NameFor(reading, _network.Instruments)];
            TermWriter unknowns = term.From(residual.Arity - residual.UnknownCount, number);
            for (int unknown = 0; unknown < residual.UnknownCount; unknown++)
                unknowns.AddVariable(first + unknown);
        }
    }

    private static Coordinates Cross(Coordinates a, Coordinates b) =>
        new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    private int FirstVariableOf(ObservationKind kind) =>
        kind == ObservationKind.Dz && _network.Layout == Layout.XYZ ? FirstHeight : 0;

    private Observation LengthBeside(in Observation reading, ObservationKind kind)
    {
        Parts shared = _network.Points[reading.From].PartsInUse & _network.Points[reading.To].PartsInUse;
        return shared.Has(kind.Needs(_network.Layout))
            ? new Observation(kind, value: 0, sigma: 1, reading.From, reading.To)
            : throw new InputException(
                $"{_network.Where(reading)}: a vector can be turned or scaled only if its ends have all coordinates."
            );
    }

    // Refraction lifts a sight in proportion to its length. A small rotation adds its cross product with a vector.
    private (ObservationKind, double[])[] OthersOf(ObservationKind kind)
    {
        if (kind is IVerticalAngle)
            return [(ObservationKind.Distance, [-1 / (2 * FlatEarth.TrueRadius)])];
        if (kind.VectorAxis is not { } own)
            return [];
        Axis[] all = [Axis.X, Axis.Y, Axis.Z];
        bool isGeocentric = kind is BaselineKind;
        Coordinates[] pivots = Array.ConvertAll(all, Coordinates.Unit);
        if (isGeocentric && _network.Reference is { Chart.Frame: LocalFrame horizon })
            pivots = Array.ConvertAll(pivots, horizon.ToGeocentric);
        return
        [
            .. all.Where(axis => axis != Axis.Z || _network.HasHeight)
                .Select(axis =>
                    (
                        isGeocentric ? ObservationKind.Baseline[(int)axis] : ObservationKind.Differencing(axis),
                        Array.ConvertAll(pivots, pivot => Cross(pivot, Coordinates.Unit(axis))[own])
                    )
                ),
        ];
    }
}
