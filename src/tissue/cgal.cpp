#include "cellgpu/cgal.h"

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Spatial_sort_traits_adapter_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>
#include <CGAL/spatial_sort.h>

#include <vector>

namespace
{
using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Vertex = CGAL::Triangulation_vertex_base_with_info_2<int32_t, Kernel>;
using Delaunay =
    CGAL::Delaunay_triangulation_2<Kernel, CGAL::Triangulation_data_structure_2<Vertex>>;
using Site = std::pair<Kernel::Point_2, int32_t>;

/* CGAL merges equal points silently, so watch the count of vertices. */
bool insert(Delaunay &mesh, const Site &site, Delaunay::Vertex_handle &last)
{
    const size_t before = mesh.number_of_vertices();
    last = mesh.insert(site.first, before ? last->face() : Delaunay::Face_handle());
    if (mesh.number_of_vertices() == before)
        return false;
    last->info() = site.second;
    return true;
}

Site site_at(const cg_xy *points, size_t index)
{
    return {Kernel::Point_2(points[index].x, points[index].y), static_cast<int32_t>(index)};
}

std::vector<Site> sort_for_insertion(const cg_xy *points, size_t count)
{
    std::vector<Site> sites(count);
    for (size_t i = 0; i < count; i++)
        sites[i] = site_at(points, i);
    CGAL::spatial_sort(
        sites.begin(), sites.end(),
        CGAL::Spatial_sort_traits_adapter_2<Kernel, CGAL::First_of_pair_property_map<Site>>());
    return sites;
}

/* The same kind of order, without sorting: rounds along the curve, each finer than the last. */
std::vector<Site> interleave(const cg_xy *points, size_t count)
{
    const size_t refinement = 8;
    size_t coarsest = 1;
    while (coarsest * refinement < count)
        coarsest *= refinement;
    std::vector<Site> sites;
    sites.reserve(count);
    for (size_t gap = coarsest; gap > 0; gap /= refinement)
        for (size_t i = 0; i < count; i += gap)
            if (gap == coarsest || i % (gap * refinement) != 0)
                sites.push_back(site_at(points, i));
    return sites;
}
} // namespace

cg_cgal_result cg_cgal_triangulate(const cg_xy *points, size_t count, bool are_sorted,
                                   void (*visit)(void *context, const int32_t corner[3]),
                                   void *context, int32_t duplicates[2])
try {
    const auto sites = are_sorted ? interleave(points, count) : sort_for_insertion(points, count);
    Delaunay mesh;
    Delaunay::Vertex_handle last;
    for (const Site &site : sites) {
        if (!insert(mesh, site, last)) {
            duplicates[0] = last->info();
            duplicates[1] = site.second;
            return CG_CGAL_DUPLICATE;
        }
    }
    for (const auto face : mesh.finite_face_handles()) {
        const int32_t corner[3] = {face->vertex(0)->info(), face->vertex(1)->info(),
                                   face->vertex(2)->info()};
        visit(context, corner);
    }
    return CG_CGAL_OK;
} catch (...) {
    return CG_CGAL_FAILED;
}

cg_cgal_result cg_cgal_ring(const cg_xy *points, size_t count, int32_t *ring, size_t *length)
try {
    Delaunay mesh;
    Delaunay::Vertex_handle last, centre;
    for (size_t i = 0; i < count; i++) {
        if (!insert(mesh, site_at(points, i), last))
            return CG_CGAL_DUPLICATE;
        if (i == 0)
            centre = last;
    }
    if (mesh.dimension() < 2)
        return CG_CGAL_OPEN;

    *length = 0;
    const auto first = mesh.incident_vertices(centre);
    auto neighbour = first;
    do {
        if (mesh.is_infinite(neighbour))
            return CG_CGAL_OPEN;
        ring[(*length)++] = neighbour->info();
    } while (++neighbour != first);
    return CG_CGAL_OK;
} catch (...) {
    return CG_CGAL_FAILED;
}
