include(GNUInstallDirs)
install(TARGETS cellgpu)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/cellgpu)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES packaging/completion.bash
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME cellgpu)

# The program writes its own man page.
install(CODE "execute_process(COMMAND \"$<TARGET_FILE:cellgpu>\" help man
    OUTPUT_FILE \"${PROJECT_BINARY_DIR}/cellgpu.1\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${PROJECT_BINARY_DIR}/cellgpu.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Simulator of two-dimensional confluent tissue")
set(CPACK_PACKAGE_DESCRIPTION
    "Runs self-propelled Voronoi and active vertex models on a GPU or a CPU.")
set(CPACK_PACKAGE_CONTACT "The cellgpu developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox, ffmpeg, fonts-dejavu-core, libopenblas0-serial | libopenblas0")
include(CPack)
