using System.Runtime.CompilerServices;
using Pilm.Model.Derivatives;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Domains;

/// <summary>A manifold of some shifts, then a rotation.</summary>
internal interface IMotion : IManifold
{
    int Shifts { get; }

    /// <summary>Plus with its Jacobian by rows, unless that span is empty. Shifts need no dual numbers.</summary>
    void Move(ReadOnlySpan<double> x, ReadOnlySpan<double> tangent, Span<double> moved, Span<double> jacobian);
}

/// <summary>Some shifts, then an angle.</summary>
internal sealed class PlaneMotion(int shifts) : IMotion
{
    public int Shifts => shifts;
    public int Size => shifts + 1;

    public int TangentSize => Size;

    [MethodImpl(Inline)]
    public void Plus<T>(ReadOnlySpan<double> x, ReadOnlySpan<T> tangent, Span<T> moved)
        where T : struct, IReal<T>
    {
        for (int i = 0; i < shifts; i++)
            moved[i] = x[i] + tangent[i];
        moved[shifts] = Real.WrapAngle(x[shifts] + tangent[shifts]);
    }

    [MethodImpl(Inline)]
    public void Move(ReadOnlySpan<double> x, ReadOnlySpan<double> tangent, Span<double> moved, Span<double> jacobian)
    {
        Plus(x, Plain.Of(tangent), Plain.Of(moved));
        if (jacobian.IsEmpty)
            return;
        jacobian.Clear();
        for (int entry = 0; entry < jacobian.Length; entry += Size + 1)
            jacobian[entry] = 1;
    }
}

/// <summary>Some shifts, then a quaternion.</summary>
internal sealed class SpaceMotion(int shifts) : IMotion
{
    public int Shifts => shifts;
    public int Size => shifts + 4;

    public int TangentSize => shifts + 3;

    [MethodImpl(Hot)]
    public void Plus<T>(ReadOnlySpan<double> x, ReadOnlySpan<T> tangent, Span<T> moved)
        where T : struct, IReal<T>
    {
        for (int i = 0; i < shifts; i++)
            moved[i] = x[i] + tangent[i];
        Turn(x[shifts..], tangent[shifts..], moved[shifts..]);
    }

    [MethodImpl(Hot)]
    public void Move(ReadOnlySpan<double> x, ReadOnlySpan<double> tangent, Span<double> moved, Span<double> jacobian)
    {
        if (jacobian.IsEmpty)
        {
            Plus(x, Plain.Of(tangent), Plain.Of(moved));
            return;
        }

        jacobian.Clear();
        for (int i = 0; i < shifts; i++)
        {
            moved[i] = x[i] + tangent[i];
            jacobian[i * TangentSize + i] = 1;
        }
        Span<Dual> turned = [default, default, default, default];
        Turn(
            x[shifts..],
            [Dual.Seed(tangent[shifts], 0), Dual.Seed(tangent[shifts + 1], 1), Dual.Seed(tangent[shifts + 2], 2)],
            turned
        );
        for (int i = 0; i < turned.Length; i++)
        {
            moved[shifts + i] = turned[i].Value;
            turned[i].WriteDerivatives(jacobian.Slice((shifts + i) * TangentSize + shifts, 3));
        }
    }

    [MethodImpl(Hot)]
    private static void Turn<T>(ReadOnlySpan<double> q, ReadOnlySpan<T> by, Span<T> turned)
        where T : struct, IReal<T>
    {
        double shrink = 1 / Vector.Norm(q);
        var origin = new UnitQuaternion<T>(shrink * q[0], shrink * q[1], shrink * q[2], shrink * q[3]);
        UnitQuaternion<T> product = new UnitQuaternion<T>(by[0], by[1], by[2]) * origin;
        turned[0] = product.X;
        turned[1] = product.Y;
        turned[2] = product.Z;
        turned[3] = product.W;
    }
}
