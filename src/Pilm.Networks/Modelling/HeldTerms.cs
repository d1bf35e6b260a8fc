using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Modelling;

/// <summary>The terms that keep points at their start along one direction.</summary>
internal static class HeldTerms
{
    public static TermBatch[] Of(NetworkVariables variables)
    {
        if (variables.Network is not { Reference: { } reference, HeldAxes: [_, ..] held })
            return [];
        TermContext context = variables.TermContext;
        int[] taken = [.. held.SelectMany(axis => (int[])[context.Plane[axis.Point], context.Height[axis.Point]])];
        PositionKind.Residual[] residuals = Array.ConvertAll(held, axis => ResidualOf(axis, reference, variables));
        double[] data = MemoryMarshal.Cast<PositionKind.Residual, double>(residuals.AsSpan()).ToArray();
        return [new TermBatch(PositionKind.InSpace(reference.Chart), taken, data)];
    }

    private static PositionKind.Residual ResidualOf(
        HeldAxis held,
        GeodeticReference reference,
        NetworkVariables variables
    )
    {
        TermContext context = variables.TermContext;
        var start = context.StartOf(context.Plane[held.Point]);
        double geoidHeight = reference.GeoidAt(held.Point).Height;
        double height = variables.Start[variables.Offset[context.Height[held.Point]]] + geoidHeight;

        var horizon = LocalFrame.At(reference.Chart.FromPlane(start));
        Coordinates direction = reference.Chart.Frame.ToLocal(held.DirectionIn(horizon));
        double atStart = Mark.At(reference.Chart, start, height).Position.Value.Dot(direction);
        return new PositionKind.Residual(atStart, 1 / HeldAxis.Sigma, geoidHeight, direction);
    }
}
