using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Domains;

/// <summary>A manifold of some shifts, then a rotation.</summary>
internal interface IMotion : IManifold
{
    int Shifts { get; }
}

/// <summary>Some shifts, then an angle.</summary>
internal sealed class PlaneMotion(int shifts) : IMotion
{
    public int Shifts => shifts;
    public int Size => shifts + 1;

    public int TangentSize => Size;

    [MethodImpl(Hot)]
    public void Plus<T>(ReadOnlySpan<double> x, ReadOnlySpan<T> tangent, Span<T> moved)
        where T : struct, IReal<T>
    {
        for (int i = 0; i < shifts; i++)
            moved[i] = x[i] + tangent[i];
        moved[shifts] = Real.WrapAngle(x[shifts] + tangent[shifts]);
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
        ReadOnlySpan<double> q = x[shifts..];
        double length = Vector.Norm(q);
        var origin = new UnitQuaternion<T>(q[0] / length, q[1] / length, q[2] / length, q[3] / length);
        UnitQuaternion<T> turned =
            new UnitQuaternion<T>(tangent[shifts], tangent[shifts + 1], tangent[shifts + 2]) * origin;
        moved[shifts] = turned.X;
        moved[shifts + 1] = turned.Y;
        moved[shifts + 2] = turned.Z;
        moved[shifts + 3] = turned.W;
    }
}
