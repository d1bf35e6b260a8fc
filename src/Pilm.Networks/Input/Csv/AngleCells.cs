using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the values of angular kinds, and notes where their unit or that of their sigma is in doubt.</summary>
internal sealed class AngleCells(CsvTable table, int column, int sigmaColumn, RowDoubts doubts)
{
    // With room for the rounding of a change of unit.
    private const double QuarterTurn = Math.PI / 2 + 1e-12;

    private bool SigmaLacksUnit => PlainSigmas.LacksUnit(table, sigmaColumn, Quantity.Angle);

    /// <summary>In radians, or NaN after a problem has been noted.</summary>
    /// <param name="kind">Of the row.</param>
    /// <param name="usual">The unit of a plain number, unless the header names another.</param>
    /// <param name="unit">The one that it has.</param>
    [MethodImpl(Inline)]
    public double Read(ObservationKind kind, WrittenUnit usual, out WrittenUnit unit)
    {
        if (!table.TryMeasure(column, usual, out double angle, out unit))
            return ReadUnusual(kind, usual, out unit);
        return Noted(angle, unit);
    }

    /// <param name="angle">With its sigma.</param>
    /// <param name="usual">The unit of a plain sigma, unless the header names another.</param>
    /// <param name="ofValue">The unit of the value.</param>
    [MethodImpl(Inline)]
    public void CheckSigma(in Observation angle, WrittenUnit usual, WrittenUnit ofValue)
    {
        bool isLarge = angle.Sigma >= PlainSigmas.MaxAngle;
        if (ofValue.IsSexagesimal)
        {
            // Beside 45.5930, a sigma of 0.0005 may be five seconds or two.
            bool isSpeltOtherwise = ofValue.IsPacked && !(table.UnitsOf(sigmaColumn).OfAngles ?? usual).IsPacked;
            if ((isLarge || isSpeltOtherwise) && SigmaLacksUnit)
                doubts.Note(RowDoubt.PlainSigmaBesideSexagesimal, table.Line);
        }
        else if (
            isLarge
            && doubts.LineOfCoarseSigma is null
            && PlainSigmas.IsOfTheodolite(angle.Kind)
            && SigmaLacksUnit
        )
        {
            doubts.LineOfCoarseSigma = table.Line;
        }
    }

    [MethodImpl(Inline)]
    private double Noted(double angle, WrittenUnit unit)
    {
        if (unit.Basis == UnitBasis.Default && !double.IsNaN(angle))
            doubts.Angles.Add(angle, table.Line);
        return angle;
    }

    private double ReadUnusual(ObservationKind kind, WrittenUnit usual, out WrittenUnit unit)
    {
        string text = table.Text(column);
        if (!text.Any(char.IsLetter) || QuadrantBearing.Of(text) is not { } bearing)
            return Noted(table.MeasureText(column, text, usual, out unit), unit);

        double angle = Noted(table.MeasureText(column, bearing.Angle, usual, out unit), unit);
        if (
            kind != ObservationKind.Azimuth
            && kind != ObservationKind.GridBearing
            && kind != ObservationKind.AstronomicAzimuth
        )
            table.ReportCell(
                column,
                $"is a quadrant bearing, which is an azimuth or a grid-bearing, and no {kind.Name}."
            );
        else if (angle > QuarterTurn)
            table.ReportCell(column, "is a quadrant bearing of more than a right angle.");
        return bearing.AzimuthAt(angle);
    }
}
