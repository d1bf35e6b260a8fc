using System.Runtime.InteropServices;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Blocks;

/// <summary>Carries a record made only of doubles as an array, in a packet or a checkpoint.</summary>
internal static class Packets
{
    public static double[] Pack<T>(T record)
        where T : unmanaged => MemoryMarshal.Cast<T, double>(new ReadOnlySpan<T>(in record)).ToArray();

    public static T Unpack<T>(double[] numbers)
        where T : unmanaged => MemoryMarshal.Cast<double, T>(numbers)[0];

    public static Packet Of<T>(Operation operation, T payload)
        where T : unmanaged => Packet.Of(operation, Pack(payload));

    public static Packet Answer<T>(T payload)
        where T : unmanaged => Of(Operation.Answer, payload);

    public static T Read<T>(this Packet packet)
        where T : unmanaged => Unpack<T>(packet.Scalars);
}

/// <summary>The damping of all unknowns, and the unit of each variable's own on top of it, or 0 for none, and how many levels that may fall in a step.</summary>
internal readonly record struct Damping(double Mu, double LocalUnit, double Fall);

/// <summary>direction = solution + Beta · direction, then step += Alpha · direction.</summary>
internal readonly record struct Move(double Alpha, double Beta);

internal readonly record struct TrialRequest(Move LastMove, double Length);

/// <summary>Inner products of the solution z, the remainder r, the damped matrix A and the last direction p.</summary>
internal readonly record struct Products(double ZR, double ZAZ, double ZAP, double RR)
{
    public static Products operator +(Products a, Products b) =>
        new(a.ZR + b.ZR, a.ZAZ + b.ZAZ, a.ZAP + b.ZAP, a.RR + b.RR);
}

/// <summary>The fit at a trial point, with gᵀd, dᵀd and dᵀDd of the whole step d, and gᵀg and xᵀx where it began.</summary>
internal readonly record struct Trial(
    Fit Fit,
    double Slope,
    double StepSquares,
    double DampedSquares,
    double GradientSquares,
    double ValueSquares
)
{
    /// <summary>Of an undamped step.</summary>
    public static Trial Of(Fit fit, double[] x, double[] gradient, double[] step) =>
        new(
            fit,
            Vector.Dot(gradient, step),
            Vector.Dot(step, step),
            0,
            Vector.Dot(gradient, gradient),
            Vector.Dot(x, x)
        );

    public static Trial operator +(Trial a, Trial b) =>
        new(
            a.Fit + b.Fit,
            a.Slope + b.Slope,
            a.StepSquares + b.StepSquares,
            a.DampedSquares + b.DampedSquares,
            a.GradientSquares + b.GradientSquares,
            a.ValueSquares + b.ValueSquares
        );
}
